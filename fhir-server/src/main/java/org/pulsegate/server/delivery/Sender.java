package org.pulsegate.server.delivery;

import java.util.List;
import org.pulsegate.persistence.Outbox;
import org.pulsegate.persistence.Outlets;

/** One way for events to leave. It is used by one thread, for one attempt after the other. */
public interface Sender extends AutoCloseable {
  /** The most events of one attempt. */
  int most();

  /**
   * Delivers all of the events or none. With no events, a subscription's handshake or heartbeat.
   */
  Outcome send(Outlets.Outlet outlet, List<Outbox.Event> events) throws InterruptedException;

  @Override
  default void close() {}
}
