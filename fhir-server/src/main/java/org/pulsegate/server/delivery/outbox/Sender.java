package org.pulsegate.server.delivery.outbox;

import java.util.List;
import org.pulsegate.persistence.delivery.DestinationRepository;
import org.pulsegate.persistence.delivery.Outbox;

/** Delivers one destination's events. One thread uses it, for one attempt at a time. */
public interface Sender extends AutoCloseable {
  /** Returns how many events one attempt can carry. */
  int maxEvents();

  /**
   * Delivers all of the events or none. Given no events, it sends a subscription's handshake or
   * heartbeat.
   */
  DeliveryOutcome send(DestinationRepository.Destination destination, List<Outbox.Event> events)
      throws InterruptedException;

  @Override
  default void close() {}
}
