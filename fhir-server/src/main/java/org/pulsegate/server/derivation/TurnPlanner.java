package org.pulsegate.server.derivation;

import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;
import org.pulsegate.computation.analysis.Ticks;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.derivation.DerivationCursor.WakeUp;
import org.pulsegate.persistence.derivation.DerivationQueue.Changes;
import org.pulsegate.persistence.ingest.SpoolRepository;

/**
 * Decides which ticks of an association a worker derives in one turn, and when the next turn is
 * due.
 *
 * @param span the association's samples so far
 * @param closed whether it waits for no more samples
 * @param arrivedUs when its samples last arrived
 * @param allTicks how many ticks the samples so far give
 */
record TurnPlanner(Span span, boolean closed, long arrivedUs, long allTicks, StayPace pace) {
  /** Half an hour. A long backlog is worked off in turns, so that live beds do not wait for it. */
  private static final int TICKS_PER_TURN = 180;

  /**
   * After this long without a batch, a device counts as silent, and its last slots are published.
   */
  static final long SILENCE_US = 15 * Span.SECOND_US;

  /** How often results follow a backlog that is being filled in. */
  private static final long BACKLOG_POLL_US = 3 * Span.SECOND_US;

  /**
   * The work of one turn.
   *
   * @param toTick the first tick that is not derived
   * @param caughtUp whether no tick is left that is ready, or that waits for a backlog
   * @param complete whether all ticks of the samples so far are derived, but for those that wait to
   *     see if a study goes on
   */
  record Plan(long fromTick, long toTick, boolean caughtUp, boolean complete, WakeUp wakeUp) {}

  /**
   * Where a turn begins: at the cursor, or at the first tick that read changed data, but never
   * below the floor.
   */
  long firstTick(long nextTick, long floorTick, Changes changes) {
    return changes.anyUs() == Long.MAX_VALUE
        ? nextTick
        : Math.max(
            floorTick, Math.min(nextTick, Ticks.firstReading(changes.anyUs() - span.startUs())));
  }

  /**
   * The tick from which results are withdrawn outright, after a correction has cut the association.
   * Those just past the cut are normally derived again instead, but that is impossible once their
   * samples are gone.
   */
  long firstRetractedTick(long floorTick, long cutUs) {
    long cutTick = Ticks.at(cutUs - span.startUs());
    return floorTick > cutTick ? cutTick : allTicks;
  }

  /**
   * The tick from which expired ticks must be opened again, if any. A device may have been cut off
   * when its oldest month expired, while the cursor ran on by the clock. The backlog that it sends
   * later must still give results.
   *
   * @param resumeUs as the cursor has it
   */
  OptionalLong resumeTick(@Nullable Long resumeUs, Changes changes) {
    return resumeUs != null && changes.hasSamples() && !changes.hasCut() && span.endUs() > resumeUs
        ? OptionalLong.of(
            Ticks.firstReading(Math.max(resumeUs, changes.samplesUs()) - span.startUs()))
        : OptionalLong.empty();
  }

  /**
   * Plans a turn that begins at a tick.
   *
   * @param gapUs where a gap begins that an agent is filling from its backlog
   * @param upSinceUs since when agents have been able to send
   */
  Plan plan(long fromTick, OptionalLong gapUs, long nowUs, long upSinceUs) {
    // While this server was down, agents could not send; they get time to catch up first.
    long silentFromUs = Math.max(arrivedUs, upSinceUs) + SILENCE_US;
    long readyTicks = readyTicks(gapUs, nowUs, silentFromUs);
    long toTick = Math.max(fromTick, Math.min(readyTicks, fromTick + TICKS_PER_TURN));
    long readUs = span.startUs() + Ticks.readsUntilUs(toTick);
    long neededUs = readUs + pace.waitUs();
    Long dueUs = null;
    if (toTick < readyTicks) {
      dueUs = nowUs;
    } else if (toTick < allTicks) {
      dueUs =
          gapUs.isPresent()
              ? nowUs + BACKLOG_POLL_US
              : closed
                  ? nowUs + Ticks.LENGTH_US
                  : Math.max(silentFromUs, arrivedUs + neededUs - span.endUs());
    }
    // Live samples lie beyond a gap, so each of them would wake the worker for nothing.
    boolean polled = gapUs.isPresent() && dueUs != null;
    return new Plan(
        fromTick,
        toTick,
        toTick >= readyTicks && gapUs.isEmpty(),
        toTick >= (closed ? Math.min(allTicks, pace.slotTicks()) : allTicks),
        new WakeUp(readUs - Ticks.LENGTH_US, polled ? Long.MAX_VALUE : neededUs, dueUs));
  }

  /** How many ticks expect no more samples. While a device is silent, they go on by the clock. */
  private long readyTicks(OptionalLong gapUs, long nowUs, long silentFromUs) {
    long watermarkUs =
        closed
            ? pace.reachedUs()
            : span.endUs() - pace.waitUs() + (nowUs >= silentFromUs ? nowUs - arrivedUs : 0);
    long ready =
        Math.min(
            allTicks,
            Math.max(
                closed ? pace.slotTicks() : 0, Ticks.firstReading(watermarkUs - span.startUs())));
    // Results over a gap that is about to be filled would be wrong until they were amended.
    return gapUs.isPresent()
        ? Math.min(
            ready, Ticks.firstReading(gapUs.getAsLong() - SpoolRepository.SKEW_US - span.startUs()))
        : ready;
  }
}
