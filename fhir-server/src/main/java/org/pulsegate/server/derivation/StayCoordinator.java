package org.pulsegate.server.derivation;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.util.ArrayList;
import java.util.List;
import org.pulsegate.computation.analysis.Ticks;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.computation.stay.StayEpisodes;
import org.pulsegate.persistence.association.Association;
import org.pulsegate.persistence.association.AssociationRepository;
import org.pulsegate.persistence.db.DatabaseClock;
import org.pulsegate.persistence.derivation.DerivationCursor;
import org.pulsegate.persistence.derivation.DerivationLog;
import org.pulsegate.persistence.derivation.DerivationQueue.Changes;
import org.pulsegate.persistence.derivation.StayChangeQueue;
import org.pulsegate.persistence.ingest.SpoolRepository;
import org.pulsegate.persistence.samples.ChunkRepository;
import org.pulsegate.server.stay.Stay;

/**
 * Keeps the results of a stay's associations in step with each other's samples. Ingest queues a
 * change for one association only, and that one's worker passes it on. The caller holds the cursor.
 */
@ApplicationScoped
class StayCoordinator {
  /**
   * A little over a tick, so that a live association takes a change in a turn that it has anyway.
   */
  private static final long NEXT_TURN_US = 12 * Span.SECOND_US;

  private static final long BACKLOG_POLL_US = 3 * Span.SECOND_US;

  @Inject private StayChangeQueue stayChanges;
  @Inject private DerivationLog derivations;
  @Inject private AssociationRepository associations;
  @Inject private ChunkRepository chunks;
  @Inject private SpoolRepository spools;
  @Inject private DatabaseClock clock;

  /** Tells the stay's other associations what has changed in this one. */
  void announce(Association association, Stay stay, DerivationCursor cursor, Changes changes) {
    List<Long> otherIds = stay.others(association).stream().map(Association::id).toList();
    if (otherIds.isEmpty()) {
      return;
    }
    // A new association has no change queued.
    long samplesUs = cursor.revision() == 0 ? association.span().startUs() : changes.samplesUs();
    if (samplesUs != Long.MAX_VALUE) {
      stayChanges.announce(
          otherIds,
          changes.hasCut() || cursor.revision() == 0
              ? samplesUs
              : firstSharedUs(association, samplesUs),
          !changes.hasCut(),
          NEXT_TURN_US);
    }
    // The entries that came with a recording hold for the whole stay.
    if (changes.anyUs() != Long.MAX_VALUE
        && association.isClosed()
        && associations.isRecording(association.id())) {
      stayChanges.announce(
          otherIds, Math.min(changes.anyUs(), association.span().startUs()), false, 0);
    }
  }

  /** From when the members differ from those that the last tick was derived with. */
  long regroupedUs(Association association, StayMembers members) {
    String recorded = derivations.setups(association.id()).lastEntry().getValue().stay();
    // Results from before there were stays stand as they are.
    return recorded == null
        ? Long.MAX_VALUE
        : members.differingFrom(StayMembers.parse(recorded), association.id()).stream()
            .mapToLong(id -> associations.get(id).span().startUs())
            .min()
            .orElse(Long.MAX_VALUE);
  }

  /** When the chunks that a method could read from the other associations begin, earliest first. */
  List<Long> chunkStartsUs(StoredEpisode episode, Span span) {
    List<Long> startsUs = new ArrayList<>();
    for (StoredSamples other :
        episode.others().stream().filter(one -> one.span().overlaps(span)).toList()) {
      List<Signal> signals = StayEpisodes.sharedSignals().stream().filter(other::mayHave).toList();
      if (!signals.isEmpty()) {
        startsUs.addAll(
            chunks.startsUs(
                other.deviceId(),
                signals,
                new Span(span.startUs(), Math.min(span.endUs(), other.span().endUs()))));
      }
    }
    return startsUs.stream().sorted().toList();
  }

  /**
   * From when to derive again in this turn, for a change elsewhere in the stay. It is put off while
   * an agent fills in a backlog, and spares the results whose samples are gone.
   */
  long rewindUs(Association association, Stay stay, long changedUs, long upSinceUs) {
    List<Association> others = stay.others(association);
    if (awaitsBacklog(association, stay, upSinceUs)) {
      stayChanges.add(association.id(), changedUs, false, clock.nowUs() + BACKLOG_POLL_US);
      return Long.MAX_VALUE;
    }
    DerivationLog.Losses losses = derivations.losses(others.stream().map(Association::id).toList());
    return Math.max(changedUs, Math.max(losses.erasedUs(), losses.expiredUs()));
  }

  /** Whether another device's agent is still filling a gap in its samples. */
  boolean awaitsBacklog(Association association, Stay stay, long upSinceUs) {
    return stay.others(association).stream()
        .anyMatch(other -> !other.isClosed() && spools.gapUs(other, upSinceUs).isPresent());
  }

  /**
   * An erasure makes the whole stay's results final, or a spare oximeter would give the night
   * again.
   */
  void keepSealed(Association association, Stay stay, DerivationCursor cursor, Changes changes) {
    List<Long> otherIds = stay.others(association).stream().map(Association::id).toList();
    if (!otherIds.isEmpty() && changes.anyUs() < cursor.readUntilUs()) {
      long erasedUs =
          Math.max(association.span().startUs(), derivations.losses(otherIds).erasedUs());
      cursor.seal(Math.min(cursor.nextTick(), Ticks.at(erasedUs - association.span().startUs())));
    }
  }

  /** A change begins where the association ended before, which for a cuff is its last reading. */
  private long firstSharedUs(Association association, long fromUs) {
    Span span = new Span(fromUs, association.span().endUs());
    return span.lengthS() <= Ticks.MINUTE_S
        ? fromUs
        : Math.max(
            fromUs,
            chunks
                .firstStartUs(association.deviceId(), StayEpisodes.sharedSignals(), span)
                .orElse(span.endUs()));
  }
}
