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

  /**
   * What brings an association back to a worker, whichever comes first.
   *
   * @param readUntilUs a change before this time, which the results so far have not seen
   * @param wakeUs samples that reach this time
   * @param dueUs the clock reaching this time; null once there is nothing left to say
   */
  public record Alarm(long readUntilUs, long wakeUs, @Nullable Long dueUs) {}

  protected DerivationCursor() {}

  DerivationCursor(long associationId) {
    this.associationId = associationId;
    dueUs = 0L;
  }

  public long associationId() {
    return associationId;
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

  /** If a month of its samples has expired: the time from which new ones are still worked in. */
  public @Nullable Long resumeUs() {
    return resumeUs;
  }

  /** Lets the ticks from one on be derived again, though a month's expiry had made them final. */
  public void resume(long fromTick) {
    expiredTick = Math.min(expiredTick, fromTick);
  }

  void keepOn(UUID worker) {
    node = worker;
  }

  public void seal(long untilTick) {
    floorTick = Math.max(floorTick, untilTick);
  }

  /** Differs after every turn, so a worker knows whether another has been here since its last. */
  public long revision() {
    return revision;
  }

  public void advance(long toTick, Alarm alarm, long nowUs) {
    nextTick = toTick;
    readUntilUs = alarm.readUntilUs();
    wakeUs = alarm.wakeUs();
    dueUs = alarm.dueUs();
    turnUs = nowUs;
    revision = UUID.randomUUID().getLeastSignificantBits();
    failure = null;
  }
}
