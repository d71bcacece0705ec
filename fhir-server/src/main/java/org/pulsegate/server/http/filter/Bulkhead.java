package org.pulsegate.server.http.filter;

import java.time.Duration;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;

/**
 * A limited capacity with a queue in front of it. The queue is first come, first served, and
 * limited in length and in waiting time.
 */
final class Bulkhead {
  private final int capacity;
  private final Semaphore free;
  private final Semaphore queueSlots;
  private final Duration maxWait;

  Bulkhead(int capacity, int maxWaiting, Duration maxWait) {
    this.capacity = capacity;
    free = new Semaphore(capacity, true);
    queueSlots = new Semaphore(maxWaiting);
    this.maxWait = maxWait;
  }

  /**
   * Takes an amount of the capacity, or all of it if the amount is larger. False if the queue is
   * full or the wait ran out.
   */
  boolean enter(long amount) {
    if (amount == 0) {
      return true;
    }
    if (!queueSlots.tryAcquire()) {
      return false;
    }
    try {
      return free.tryAcquire(share(amount), maxWait.toMillis(), TimeUnit.MILLISECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      return false;
    } finally {
      queueSlots.release();
    }
  }

  void leave(long amount) {
    free.release(share(amount));
  }

  private int share(long amount) {
    return (int) Math.min(capacity, amount);
  }
}
