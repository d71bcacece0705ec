package org.pulsegate.server.support;

import jakarta.enterprise.concurrent.ManagedThreadFactory;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Threads that take turns at some work until they are stopped, and sleep while there is none. */
public final class PollingLoop {
  private static final Logger LOG = LoggerFactory.getLogger(PollingLoop.class);

  private static final long STOP_MS = 10_000;

  private final String name;
  private final long pollMs;
  private final List<Thread> threads = new ArrayList<>();
  private final Semaphore wakeUps = new Semaphore(0);
  private volatile boolean stopping;

  /**
   * The polling interval bounds how late the loop notices work that another node stored, or that
   * has fallen due.
   */
  public PollingLoop(String name, long pollMs) {
    this.name = name;
    this.pollMs = pollMs;
  }

  /** Starts the threads. A turn returns true if there may be more work right away. */
  public void start(ManagedThreadFactory factory, int count, BooleanSupplier turn) {
    for (int i = 0; i < count; i++) {
      threads.add(factory.newThread(() -> run(turn)));
      threads.get(i).start();
    }
  }

  /** Wakes a sleeping thread, because new work has just been committed. */
  public void wake() {
    if (wakeUps.availablePermits() == 0) {
      wakeUps.release();
    }
  }

  public boolean isStopping() {
    return stopping;
  }

  public void stop() {
    stopping = true;
    wakeUps.release(threads.size());
    try {
      for (Thread thread : threads) {
        thread.join(STOP_MS);
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  private void run(BooleanSupplier turn) {
    try {
      while (!stopping) {
        long pauseMs = pauseAfter(turn);
        if (pauseMs > 0 && wakeUps.tryAcquire(pauseMs, TimeUnit.MILLISECONDS)) {
          LOG.trace("{} was woken", name);
        }
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  private long pauseAfter(BooleanSupplier turn) {
    try {
      return turn.getAsBoolean() ? 0 : pollMs;
    } catch (RuntimeException | OutOfMemoryError | StackOverflowError e) {
      LOG.error("{} failed; it will be tried again", name, e);
      return RetryPolicy.LOOP_PAUSE.toMillis();
    }
  }
}
