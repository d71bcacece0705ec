package org.pulsegate.server.derive;

import jakarta.annotation.Resource;
import jakarta.enterprise.concurrent.ManagedThreadFactory;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import org.pulsegate.persistence.WorkQueue;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One worker per processor. Each takes turns at whichever association has waited longest. */
@ApplicationScoped
public class Workers {
  private static final Logger LOG = LoggerFactory.getLogger(Workers.class);
  private static final int MAX_WORKERS = 8;

  /** How soon work is noticed that another node stored, or that the clock made due. */
  private static final long POLL_MS = 500;

  private static final Duration AFTER_FAILURE = Duration.ofSeconds(10);

  @Resource private ManagedThreadFactory threadFactory;
  @Inject private Deriver deriver;
  @Inject private WorkQueue queue;

  private final List<Thread> threads = new ArrayList<>();
  private final Semaphore wakeUps = new Semaphore(0);
  private volatile boolean stopping;

  public void start() {
    for (int i = 0; i < Math.min(MAX_WORKERS, Runtime.getRuntime().availableProcessors()); i++) {
      Thread thread = threadFactory.newThread(this::work);
      threads.add(thread);
      thread.start();
    }
  }

  /** Says that something was just committed, so that no worker sleeps on it. */
  public void wake() {
    if (wakeUps.availablePermits() == 0) {
      wakeUps.release();
    }
  }

  public void stop() {
    stopping = true;
    wakeUps.release(threads.size());
    try {
      for (Thread thread : threads) {
        thread.join(AFTER_FAILURE.toMillis());
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  private void work() {
    try {
      while (!stopping) {
        long pauseMs = turn();
        if (pauseMs > 0 && wakeUps.tryAcquire(pauseMs, TimeUnit.MILLISECONDS)) {
          LOG.trace("Woken by new samples");
        }
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  /** Takes one turn, and gives the milliseconds to wait before the next. */
  private long turn() {
    AtomicLong claimed = new AtomicLong(-1);
    try {
      return deriver.takeTurn(claimed::set) ? 0 : POLL_MS;
    } catch (RuntimeException | OutOfMemoryError | StackOverflowError e) {
      LOG.error("Derivation failed; it will be tried again", e);
      return claimed.get() >= 0 && setAside(claimed.get(), e) ? 0 : 4 * POLL_MS;
    }
  }

  private boolean setAside(long associationId, Throwable cause) {
    try {
      queue.failed(associationId, cause.toString(), AFTER_FAILURE);
      return true;
    } catch (RuntimeException e) {
      LOG.warn("Cannot record the failure of association {}: {}", associationId, e.toString());
      return false;
    }
  }
}
