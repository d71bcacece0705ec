package org.pulsegate.persistence.derivation;

import jakarta.persistence.Entity;
import jakarta.persistence.Id;
import jakarta.persistence.Table;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** How far an association has been derived, and when to look at it again. */
@Entity
@Table(name = "derivation")
@SuppressWarnings("UnusedVariable") // The work queue's SQL reads the times.
public class DerivationCursor {
  @Id private long associationId;
  private long nextTick;
  private long floorTick;
  private long expiredTick;
  private @Nullable Long resumeUs;
  private long readUntilUs;
  private long wakeUs;
  private @Nullable Long dueUs;
  private long turnUs;
  private long revision;
  private @Nullable String failure;
  private @Nullable UUID node;
  private int moves;
  private @Nullable Long moveTick;

  /**
   * When an association next needs a worker. Whichever condition is met first counts.
   *
   * @param readUntilUs when data change before this time, up to which the results have read
   * @param samplesUs when the samples reach this time
   * @param dueUs when the clock reaches this time; null once all results are published
   */
  public record WakeUp(long readUntilUs, long samplesUs, @Nullable Long dueUs) {}

  protected DerivationCursor() {}

  DerivationCursor(long associationId) {
    this.associationId = associationId;
    dueUs = 0L;
  }

  public long associationId() {
    return associationId;
  }

  /** The time up to which the results so far have read samples. */
  public long readUntilUs() {
    return readUntilUs;
  }

  public long nextTick() {
    return nextTick;
  }

  /**
   * The first tick that may be derived again; the samples of earlier ones were erased or have
   * expired.
   */
  public long floorTick() {
    return Math.max(floorTick, expiredTick);
  }

  /**
   * The time from which new samples are still derived, after a month of samples has expired; else
   * null.
   */
  public @Nullable Long resumeUs() {
    return resumeUs;
  }

  /** Lets the ticks from one on be derived again, though a month's expiry had made them final. */
  public void resume(long fromTick) {
    expiredTick = Math.min(expiredTick, fromTick);
  }

  /**
   * The tick from which results may still be under a former patient; null if none are.
   *
   * @param associationMoves how often the association has been moved by now
   */
  public @Nullable Long moveTick(int associationMoves) {
    return associationMoves == moves ? moveTick : Long.valueOf(Long.MIN_VALUE);
  }

  /** Records how far the results have followed a move, and has the next turn come at once. */
  public void advanceMove(int associationMoves, @Nullable Long toTick, long nowUs) {
    moves = associationMoves;
    moveTick = toTick;
    advance(nextTick, new WakeUp(readUntilUs, wakeUs, nowUs), nowUs);
  }

  /** Begins again at the first tick, since no result stands that erasure or expiry made final. */
  public void restart() {
    nextTick = 0;
    floorTick = 0;
    expiredTick = 0;
  }

  void keepOn(UUID nodeId) {
    node = nodeId;
  }

  /** Makes the ticks before one final, because their samples have been erased. */
  public void seal(long untilTick) {
    floorTick = Math.max(floorTick, untilTick);
  }

  /** Differs after every turn, so a worker knows whether another has been here since its last. */
  public long revision() {
    return revision;
  }

  public void advance(long toTick, WakeUp wakeUp, long nowUs) {
    nextTick = toTick;
    readUntilUs = wakeUp.readUntilUs();
    wakeUs = wakeUp.samplesUs();
    dueUs = wakeUp.dueUs();
    turnUs = nowUs;
    revision = UUID.randomUUID().getLeastSignificantBits();
    failure = null;
  }
}
