package org.pulsegate.server.delivery.worker;

import java.util.List;
import java.util.function.LongSupplier;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.delivery.DestinationRepository;
import org.pulsegate.persistence.delivery.DestinationRepository.Destination;
import org.pulsegate.persistence.delivery.DestinationRepository.Kind;
import org.pulsegate.persistence.delivery.DestinationRepository.State;
import org.pulsegate.persistence.delivery.Outbox;
import org.pulsegate.server.delivery.outbox.DeliveryOutcome;
import org.pulsegate.server.fhir.format.Fhir;
import org.pulsegate.server.support.RetryPolicy;

/**
 * Decides when a destination is due an attempt, and what follows its outcome. The time is a
 * supplier because reading it costs a query.
 */
final class DeliveryPolicy {
  /** What follows an attempt. */
  sealed interface Step {}

  /** Several events were refused together. Each is sent alone, to find the one at fault. */
  record SendSingly() implements Step {}

  /** The other end has answered, so the events are delivered or parked, and later ones go on. */
  record Settle(Outbox.State state) implements Step {}

  /** The events keep waiting, and are tried again after a pause. */
  record Retry(long pauseUs) implements Step {}

  /** The subscription gets another status. */
  record ChangeState(State state, String error) implements Step {}

  private DeliveryPolicy() {}

  static boolean hasExpired(Destination destination, LongSupplier nowUs) {
    long endUs = destination.config().endUs();
    return endUs != Long.MAX_VALUE && endUs < nowUs.getAsLong();
  }

  /** Whether a handshake or a heartbeat is due, which is sent although no event waits. */
  static boolean isDueWithoutEvents(Destination destination, LongSupplier nowUs) {
    DestinationRepository.Config config = destination.config();
    return config.state() == State.REQUESTED
        || (config.state() == State.ACTIVE
            && config.heartbeatUs() != 0
            && destination.sentUs() + config.heartbeatUs() <= nowUs.getAsLong());
  }

  /**
   * Returns the steps to take, in order.
   *
   * @param events how many were sent; 0 for a handshake or a heartbeat
   * @param retryUs for how long a rest-hook may fail before it goes into error
   */
  static List<Step> after(
      Destination destination,
      int events,
      DeliveryOutcome outcome,
      long retryUs,
      LongSupplier nowUs) {
    boolean handshake = destination.config().state() == State.REQUESTED;
    if (outcome.kind() == DeliveryOutcome.Kind.DELIVERED) {
      Step done = new Settle(Outbox.State.DONE);
      return handshake ? List.of(done, new ChangeState(State.ACTIVE, "")) : List.of(done);
    }
    if (handshake) {
      return List.of(new ChangeState(State.ERROR, "the handshake failed: " + outcome.reason()));
    }
    if (outcome.kind() == DeliveryOutcome.Kind.REFUSED && events > 0) {
      return List.of(events > 1 ? new SendSingly() : new Settle(Outbox.State.PARKED));
    }
    Kind kind = destination.config().kind();
    long failingUs = destination.failingUs() == 0 ? 0 : nowUs.getAsLong() - destination.failingUs();
    long askedUs = outcome.pauseS() * Span.SECOND_US;
    Step retry =
        new Retry(
            kind == Kind.ROUTE
                ? RetryPolicy.ehrRoutePauseUs(failingUs, askedUs)
                : RetryPolicy.subscriptionPauseUs(failingUs, askedUs));
    if (kind != Kind.REST_HOOK || failingUs <= retryUs) {
      return List.of(retry);
    }
    String error =
        "deliveries have failed since "
            + Fhir.text(destination.failingUs())
            + ": "
            + outcome.reason();
    return List.of(retry, new ChangeState(State.ERROR, error));
  }
}
