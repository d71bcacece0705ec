package org.pulsegate.server.operations;

import jakarta.annotation.Resource;
import jakarta.enterprise.concurrent.ManagedThreadFactory;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.transaction.Transactional;
import java.time.Instant;
import java.time.YearMonth;
import java.util.List;
import org.pulsegate.computation.analysis.Setting;
import org.pulsegate.computation.analysis.Settings;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.retention.SampleExpiry;
import org.pulsegate.server.audit.AuditAction;
import org.pulsegate.server.audit.AuditRecorder;
import org.pulsegate.server.identity.Caller;
import org.pulsegate.server.support.PollingLoop;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Drops each month of samples once all of it is older than the site's retention period. */
@ApplicationScoped
public class RetentionJob {
  public static final Setting SAMPLE_DAYS =
      new Setting(
          "retention.sample-days",
          "",
          "a whole number from 1 to 36500",
          Setting.whole("", 1, 1, 36_500, "").check(),
          "Samples are dropped for good, a month at a time, once they are this old. Results and"
              + " the audit trail stay. Not set, everything is kept.");

  private static final Logger LOG = LoggerFactory.getLogger(RetentionJob.class);

  @Resource private ManagedThreadFactory threadFactory;
  @Inject private Settings site;
  @Inject private SampleExpiry expiries;
  @Inject private AuditRecorder audit;
  @Inject private RetentionJob self;

  private final PollingLoop loop = new PollingLoop("Retention", 10_000);
  private final Instant started = Instant.now();
  private final long startedNs = System.nanoTime();
  private String lastHold = "";

  public void start() {
    if (site.isSet(SAMPLE_DAYS)) {
      LOG.info("Samples are kept for {} days", site.text(SAMPLE_DAYS));
      loop.start(threadFactory, 1, () -> sweep(site.whole(SAMPLE_DAYS)));
    }
  }

  public void stop() {
    loop.stop();
  }

  @Transactional
  boolean drop(YearMonth month, int days) {
    boolean dropped = expiries.drop(month, days);
    if (dropped) {
      audit.note(
          Caller.server(),
          AuditAction.RETENTION,
          "",
          "",
          "the samples of " + month + " expired, by " + SAMPLE_DAYS.key() + " = " + days);
    }
    return dropped;
  }

  /** Drops the oldest month first, so that an association never has a gap in its middle. */
  private boolean sweep(int days) {
    // A drop cannot be undone, so the database's clock, this node's clock and the time elapsed
    // since start-up must all agree that the month is due.
    Instant elapsed = started.plusNanos(System.nanoTime() - startedNs);
    List<YearMonth> agreed =
        expiries.due(days, Math.min(Span.micros(elapsed), Span.micros(Instant.now())));
    for (YearMonth month : expiries.due(days, Long.MAX_VALUE)) {
      if (!agreed.contains(month)) {
        hold(month, "only by a clock that has jumped, or that differs from this node's");
        break;
      }
      try {
        if (self.drop(month, days)) {
          LOG.info("The samples of {} have expired, and were dropped", month);
        }
      } catch (SampleExpiry.HeldException e) {
        hold(month, String.valueOf(e.getMessage()));
        break;
      }
    }
    return false;
  }

  private void hold(YearMonth month, String reason) {
    String hold = "The samples of " + month + " are due to expire, but " + reason;
    if (!hold.equals(lastHold)) {
      LOG.info("{}", hold);
    }
    lastHold = hold;
  }
}
