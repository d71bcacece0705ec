package org.pulsegate.server.ingest;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;
import org.pulsegate.adapters.ingest.Batch;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.association.LeaseRepository.Lease;
import org.pulsegate.persistence.ingest.BatchAppender;
import org.pulsegate.server.alerts.technical.DeviceClockMonitor;
import org.pulsegate.server.audit.AuditCounter;
import org.pulsegate.server.config.Hl7Settings;
import org.pulsegate.server.derivation.WorkerPool;
import org.pulsegate.server.identity.Caller;
import org.pulsegate.server.support.RequestException;
import org.pulsegate.server.support.RetryPolicy;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Stores agents' batches. Nearly every batch only continues the one before it, under an attribution
 * lease. Those are gathered and stored together, and any other is stored alone.
 */
@ApplicationScoped
public class BatchIngestService {
  private static final Logger LOG = LoggerFactory.getLogger(BatchIngestService.class);

  /** With few devices there is little to gain by waiting. */
  private static final long GATHER_NS_PER_DEVICE = 100_000;

  private static final long LONGEST_GATHER_NS = 50_000_000;

  /**
   * A group waits this long even for an urgent batch, so many sick patients still share a commit.
   */
  private static final long URGENT_GATHER_NS = 15_000_000;

  /** The batches of one transaction, by device. */
  private static final class Group {
    final Map<String, GroupedBatchWriter.Member> members = new HashMap<>();
    final CompletableFuture<Set<Lease>> stored = new CompletableFuture<>();
    final CountDownLatch urgent = new CountDownLatch(1);
  }

  @Inject private SingleBatchWriter singleWriter;
  @Inject private GroupedBatchWriter groupWriter;
  @Inject private RecordingImporter importer;
  @Inject private AuditCounter auditCounter;
  @Inject private DeviceClockMonitor clocks;
  @Inject private WorkerPool workers;

  @Inject private Hl7Settings settings;
  private final Map<String, AttributionLease> leases = new ConcurrentHashMap<>();

  /** Batches that are stored alone may use this many of the node's 30 connections. */
  private final Semaphore connections = new Semaphore(6, true);

  private final Object writing = new Object();
  private @Nullable Group gathering;

  /**
   * Returns false if the batch was stored before.
   *
   * @param unsentUs as {@link org.pulsegate.persistence.ingest.SpoolRepository#note} takes it
   */
  public boolean store(Batch batch, byte[] sha256, long unsentUs, Caller sender) {
    LiveSampleWriter.Claim claim =
        new LiveSampleWriter.Claim(
            sender, batch.source(), batch.patient(), settings.name(batch.bed()));
    AttributionLease lease = leases.get(batch.source().deviceId());
    if (lease != null
        && lease.admits(claim, batch)
        && storeInGroup(lease, batch, sha256, unsentUs)) {
      claim.count(auditCounter);
      clocks.arrived(batch.source().deviceId(), batch.chunks());
      return true;
    }
    SingleBatchWriter.Outcome outcome = storeAlone(claim, batch, sha256, unsentUs);
    AttributionLease next = outcome.lease();
    if (next != null) {
      leases.values().removeIf(old -> next.begunNs() - old.begunNs() > TimeUnit.HOURS.toNanos(1));
      leases.put(batch.source().deviceId(), next);
    } else if (outcome.stored()) {
      leases.remove(batch.source().deviceId());
    }
    if (outcome.stored()) {
      clocks.arrived(batch.source().deviceId(), batch.chunks());
    }
    workers.wake();
    return outcome.stored();
  }

  private SingleBatchWriter.Outcome storeAlone(
      LiveSampleWriter.Claim claim, Batch batch, byte[] sha256, long unsentUs) {
    try {
      if (!connections.tryAcquire(3, TimeUnit.SECONDS)) {
        throw overloaded();
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw overloaded();
    }
    try {
      importer.prepareFor(
          new Span(
              AttributionLease.earliestUs(batch.span(), unsentUs),
              batch.span().endUs() + AttributionLease.LONGEST_US));
      return singleWriter.store(claim, batch, sha256, unsentUs);
    } finally {
      connections.release();
    }
  }

  private static RequestException overloaded() {
    return new RequestException(
        503, "transient", "the server is overloaded; nothing was done, so send it again");
  }

  /** Tells whether a group has stored the batch. */
  private boolean storeInGroup(AttributionLease lease, Batch batch, byte[] sha256, long unsentUs) {
    BatchAppender.Append append =
        new BatchAppender.Append(
            lease.stored(),
            batch.stream(),
            batch.sequence(),
            HexFormat.of().formatHex(sha256),
            batch.chunks(),
            unsentUs);
    GroupedBatchWriter.Member member =
        new GroupedBatchWriter.Member(lease, append, mayAlert(lease, batch));
    Group group;
    boolean first;
    synchronized (this) {
      first = gathering == null;
      group = gathering == null ? new Group() : gathering;
      gathering = group;
      if (group.members.putIfAbsent(lease.stored().deviceId(), member) != null) {
        return false;
      }
    }
    if (member.mayAlert()) {
      group.urgent.countDown();
    }
    if (first) {
      writeGroup(group);
    }
    return group.stored.join().contains(lease.stored());
  }

  /** A fault in the rules must not keep samples from being stored. The alert worker reports it. */
  private static boolean mayAlert(AttributionLease lease, Batch batch) {
    try {
      return lease.prefilter().mayAlert(batch.chunks());
    } catch (RuntimeException e) {
      return true;
    }
  }

  /** Waits for more batches to join, but only briefly once one of them may raise an alert. */
  private void gather(Group group) {
    long gatherNs = Math.min(LONGEST_GATHER_NS, leases.size() * GATHER_NS_PER_DEVICE);
    LockSupport.parkNanos(Math.min(gatherNs, URGENT_GATHER_NS));
    try {
      if (group.urgent.await(gatherNs - URGENT_GATHER_NS, TimeUnit.NANOSECONDS)) {
        LOG.trace("A group has an urgent batch");
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  /** The thread of a group's first batch writes for all. */
  private void writeGroup(Group group) {
    gather(group);
    synchronized (writing) {
      synchronized (this) {
        gathering = null;
      }
      try {
        GroupedBatchWriter.Outcome outcome = groupWriter.store(group.members.values());
        group.stored.complete(outcome.stored());
        if (outcome.anyToWatch()) {
          workers.wakeAlerts();
        }
      } catch (RuntimeException e) {
        if (RetryPolicy.setsAside(e)) {
          LOG.warn("A group of batches failed; each will be stored alone", e);
        } else {
          group.stored.completeExceptionally(e);
        }
      } finally {
        group.stored.complete(Set.of());
      }
    }
  }
}
