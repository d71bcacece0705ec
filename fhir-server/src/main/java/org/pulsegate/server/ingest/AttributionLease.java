package org.pulsegate.server.ingest;

import org.pulsegate.adapters.ingest.Batch;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.ingest.BatchAppender;
import org.pulsegate.persistence.ingest.SpoolRepository;
import org.pulsegate.server.alerts.AlertPrefilter;

/**
 * What a device's next batches may be, for them to need no look at whose they are.
 *
 * @param span within which its samples are of the same association, in a partition that exists
 */
record AttributionLease(
    BatchAppender.Lease grant,
    LiveSampleWriter.Claim claim,
    Span span,
    AlertPrefilter calm,
    long begunNs) {
  /** At least this often, a device's samples are given their patient from first principles. */
  static final long LONGEST_US = 300 * Span.SECOND_US;

  /** A backlog that is older is stored batch by batch. */
  private static final long OLDEST_BACKLOG_US = 7 * 86_400 * Span.SECOND_US;

  /** How far back a course reaches that begins with a batch: over the backlog that it passed. */
  static long earliestUs(Span batch, long unsentUs) {
    return Math.min(
        batch.startUs(),
        Math.max(unsentUs, batch.startUs() - OLDEST_BACKLOG_US) - SpoolRepository.SKEW_US);
  }

  boolean admits(LiveSampleWriter.Claim next, Batch batch) {
    return claim.equals(next) && span.hull(batch.span()).equals(span) && calm.knows(batch.chunks());
  }
}
