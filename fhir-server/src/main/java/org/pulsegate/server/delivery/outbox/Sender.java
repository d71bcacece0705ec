package org.pulsegate.server.delivery.outbox;

import java.util.List;
import org.pulsegate.persistence.delivery.DestinationRepository;
import org.pulsegate.persistence.delivery.Outbox;

/** One way for events to leave. It is used by one thread, for one attempt after the other. */
public interface Sender extends AutoCloseable {
  /** The most events of one attempt. */
  int maxEvents();

  /**
   * Delivers all of the events or none. With no events, a subscription's handshake or heartbeat.
   */
  DeliveryOutcome send(DestinationRepository.Destination destination, List<Outbox.Event> events)
      throws InterruptedException;

  @Override
  default void close() {}
}
