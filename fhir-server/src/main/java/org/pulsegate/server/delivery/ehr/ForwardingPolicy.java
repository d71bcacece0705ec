package org.pulsegate.server.delivery.ehr;

import org.hl7.fhir.r4.model.Observation;
import org.jspecify.annotations.Nullable;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.delivery.ForwardedResultRepository;
import org.pulsegate.server.fhir.mapping.AlertMapper;
import org.pulsegate.server.fhir.mapping.ResultMapper;

/** Decides what an EHR route sends for the current version of a result or an alert. */
final class ForwardingPolicy {
  /** What to do with the version. */
  enum Action {
    SKIP,
    /** Send it as new, unless another result already fills its slot. */
    SEND_NEW,
    /** Send it again, because the earlier attempt may not have arrived. */
    REPEAT,
    CORRECT,
    /** It is a correction that the route cannot carry, so a person must make it. */
    PARK
  }

  private ForwardingPolicy() {}

  /**
   * A result that is withdrawn while it is queued is never sent.
   *
   * @param before what the route has sent of it; null if nothing can have arrived
   */
  static Action decide(
      EhrRoute route,
      Observation result,
      int version,
      ForwardedResultRepository.@Nullable Versions before) {
    // The settings may have changed since the event was queued.
    if (!route.mayCarry(result)) {
      return Action.SKIP;
    }
    if (before == null) {
      return isWanted(route, result) ? Action.SEND_NEW : Action.SKIP;
    }
    if (before.sent() >= version) {
      return Action.SKIP;
    }
    if (before.first() >= version) {
      return Action.REPEAT;
    }
    return route.carriesCorrections() || isAlert(result) ? Action.CORRECT : Action.PARK;
  }

  /**
   * A route with an interval sends one result for each slot: a patient, a metric and a stretch of
   * time. The slot is null for a result that is always sent.
   */
  static @Nullable String slot(EhrRoute route, Observation result) {
    String metric = result.getDevice().getReference();
    return route.intervalUs() == 0 || metric.endsWith(".cuff") || isAlert(result)
        ? null
        : result.getSubject().getReference()
            + " "
            + metric
            + " "
            + result.getStatus().toCode().equals("preliminary")
            + " "
            + Math.floorDiv(Span.micros(OutboundResult.time(result)), route.intervalUs());
  }

  /**
   * Whether a result has only gained an Encounter, or changed one that the route never sent. What
   * the EHR has is then still true, and a route that carries no corrections need not trouble a
   * person.
   */
  static boolean isOnlyRelabelled(EhrRoute route, ResultMapper sent, ResultMapper now) {
    return sent.context().equals(now.context())
        && sent.result().equals(now.result())
        && (sent.encounterId().isEmpty()
            || sent.encounterId().equals(now.encounterId())
            || !route.carriesEncounters());
  }

  static boolean isAlert(Observation result) {
    return result.getIdPart().startsWith(AlertMapper.ID_PREFIX);
  }

  private static boolean isWanted(EhrRoute route, Observation result) {
    return result.getStatus() != Observation.ObservationStatus.ENTEREDINERROR
        && (!result.hasDataAbsentReason() || (!route.isSingle() && route.intervalUs() == 0));
  }
}
