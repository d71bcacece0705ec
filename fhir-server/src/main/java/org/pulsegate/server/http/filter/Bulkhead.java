package org.pulsegate.server.http.filter;

import java.time.Duration;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;

/**
 * A bounded amount of something, which a bounded number may wait for, in order and not for long.
 */
final class Bulkhead {
  private final int capacity;
  private final Semaphore free;
  private final Semaphore seats;
  private final Duration patience;

  Bulkhead(int capacity, int mostWaiting, Duration patience) {
    this.capacity = capacity;
    free = new Semaphore(capacity, true);
    seats = new Semaphore(mostWaiting);
    this.patience = patience;
  }

  /** False if it was not to be had. Whoever needs more than there is gets all of it. */
  boolean enter(long amount) {
    if (amount == 0) {
      return true;
    }
    if (!seats.tryAcquire()) {
      return false;
    }
    try {
      return free.tryAcquire(share(amount), patience.toMillis(), TimeUnit.MILLISECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      return false;
    } finally {
      seats.release();
    }
  }

  void leave(long amount) {
    free.release(share(amount));
  }

  private int share(long amount) {
    return (int) Math.min(capacity, amount);
  }
}
