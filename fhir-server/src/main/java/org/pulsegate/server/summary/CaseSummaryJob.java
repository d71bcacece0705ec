package org.pulsegate.server.summary;

import jakarta.annotation.Resource;
import jakarta.enterprise.concurrent.ManagedThreadFactory;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.transaction.Transactional;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.pulsegate.persistence.db.DatabaseClock;
import org.pulsegate.persistence.derivation.SummaryQueue;
import org.pulsegate.server.support.PollingLoop;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Stores and amends case summaries in the background, one patient to a transaction. */
@ApplicationScoped
public class CaseSummaryJob {
  private static final Logger LOG = LoggerFactory.getLogger(CaseSummaryJob.class);
  private static final Duration WORKERS_PAUSE = Duration.ofSeconds(5);
  private static final Duration FAILURE_PAUSE = Duration.ofMinutes(1);
  private static final int PATIENTS_PER_TURN = 20;

  @Resource private ManagedThreadFactory threadFactory;
  @Inject private DatabaseClock clock;
  @Inject private SummaryQueue queue;
  @Inject private CaseSummaryService summaries;
  @Inject private CaseSummaryJob self;

  private final PollingLoop loop = new PollingLoop("Case summaries", 4000);

  /** The first look is taken at once, so that on a first start nothing is written before it. */
  public void start() {
    self.noteChanges();
    loop.start(threadFactory, 1, this::takeTurn);
  }

  public void stop() {
    loop.stop();
  }

  @Transactional
  boolean noteChanges() {
    return queue.tryLock() && queue.noteChanges();
  }

  /** Takes the next patient, whose id it reports first. Returns false if none is due. */
  @Transactional
  boolean updateNext(Consumer<String> claimed) {
    long nowUs = clock.nowUs();
    SummaryQueue.Due due = queue.tryLock() ? queue.next(nowUs).orElse(null) : null;
    if (due == null) {
      return false;
    }
    claimed.accept(due.patientId());
    if (!due.overdue() && queue.awaitsWorkers(due.patientId())) {
      queue.postpone(due.patientId(), WORKERS_PAUSE);
    } else {
      queue.done(due.patientId());
      summaries.update(due, nowUs);
    }
    return true;
  }

  private boolean takeTurn() {
    boolean more = self.noteChanges();
    for (int i = 0; i < PATIENTS_PER_TURN && !loop.isStopping(); i++) {
      List<String> claimed = new ArrayList<>();
      try {
        if (!self.updateNext(claimed::add)) {
          return more;
        }
      } catch (RuntimeException e) {
        if (claimed.isEmpty()) {
          throw e;
        }
        LOG.error("A case summary failed; it will be tried again", e);
        queue.postpone(claimed.get(0), FAILURE_PAUSE);
      }
    }
    return true;
  }
}
