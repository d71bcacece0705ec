package org.pulsegate.server.ingest;

import java.util.Objects;
import org.pulsegate.adapters.ingest.Batch;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.association.Association;
import org.pulsegate.persistence.association.LeaseRepository.Lease;
import org.pulsegate.persistence.ingest.SpoolRepository;
import org.pulsegate.server.alerts.AlertPrefilter;
import org.pulsegate.server.association.AttributedPeriod;

/**
 * A node's cached answer to whose a device's samples are. A batch that it admits is stored in a
 * group, provided that the lease still stands in the database.
 *
 * @param stored the lease as the database has it
 * @param claim what the sender said of the batch that began the lease
 * @param span the time in which samples belong to the same association, and have a partition to go
 *     to
 */
record AttributionLease(
    Lease stored, LiveSampleWriter.Claim claim, Span span, AlertPrefilter prefilter, long begunNs) {
  /** A device's attribution is worked out afresh at least this often. */
  static final long LONGEST_US = 300 * Span.SECOND_US;

  /** A backlog that is older than this is stored batch by batch. */
  private static final long OLDEST_BACKLOG_US = 7 * 86_400 * Span.SECOND_US;

  /** How far back a lease that begins with a batch may reach, to cover the agent's backlog. */
  static long earliestUs(Span batch, long unsentUs) {
    return Math.min(
        batch.startUs(),
        Math.max(unsentUs, batch.startUs() - OLDEST_BACKLOG_US) - SpoolRepository.SKEW_US);
  }

  /**
   * Whether a batch is the newest of an open association, whose patient is still that of the period
   * from the batch's end on.
   */
  static boolean mayBegin(Association association, Span batch, AttributedPeriod ahead) {
    return !association.isClosed()
        && association.span().endUs() == batch.endUs()
        && association.patientId().equals(ahead.patientId());
  }

  /**
   * A lease caches the alert limits of the ward where the device is now, so its samples must not be
   * dated in another bed's or patient's time.
   */
  static boolean isCurrent(AttributedPeriod ahead, AttributedPeriod now) {
    return Objects.equals(now.patientId(), ahead.patientId())
        && Objects.equals(now.bed(), ahead.bed());
  }

  /**
   * The span of a lease that begins with a batch. It lies after the association's start, and ends
   * with the period ahead.
   */
  static Span spanFor(Association association, Span batch, long unsentUs, AttributedPeriod ahead) {
    long fromUs =
        unsentUs < batch.endUs()
            ? earliestUs(batch, unsentUs)
            : batch.endUs() - SpoolRepository.SKEW_US;
    return new Span(Math.max(association.span().startUs() + 1, fromUs), ahead.span().endUs());
  }

  /** Whether the cached attribution holds for samples with this claim and span. */
  boolean covers(LiveSampleWriter.Claim next, Span samples) {
    return claim.equals(next) && span.hull(samples).equals(span);
  }

  /** Whether the cached attribution and alert rules both hold for a batch. */
  boolean admits(LiveSampleWriter.Claim next, Batch batch) {
    return covers(next, batch.span()) && prefilter.knows(batch.chunks());
  }
}
