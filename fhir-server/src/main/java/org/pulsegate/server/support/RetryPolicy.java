package org.pulsegate.server.support;

import java.time.Duration;
import java.util.function.BooleanSupplier;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.db.DatabaseFailures;

/** Decides, for the whole server, which failures are tried again and how soon. */
public final class RetryPolicy {
  /** How long a background loop rests after a turn that threw. */
  public static final Duration LOOP_PAUSE = Duration.ofSeconds(2);

  /** How long an association or a patient whose work failed is left alone. */
  public static final Duration SET_ASIDE = Duration.ofSeconds(10);

  /** The pause between attempts at an HL7 message that is being held. */
  public static final Duration HELD_MESSAGE_PAUSE = Duration.ofSeconds(1);

  /** With the poll that follows, attempts at a delivery are at most 30 s apart. */
  private static final long LONGEST_DELIVERY_PAUSE_US = 29 * Span.SECOND_US;

  private static final long SHORTEST_DELIVERY_PAUSE_US = Span.SECOND_US / 4;

  /** The pause after a delivery that failed in this server, before anything was sent. */
  public static final long UNPREPARED_DELIVERY_PAUSE_US = LONGEST_DELIVERY_PAUSE_US / 4;

  private static final int REQUEST_ATTEMPTS = 3;
  private static final int MESSAGE_ATTEMPTS = 2;

  /** What to do with an HL7 message that could not be applied. */
  public enum MessageAction {
    /** Give no answer yet, and try again after a pause. */
    HOLD,
    /** Try again at once. */
    REPEAT,
    /** Answer with an error. */
    REFUSE
  }

  private RetryPolicy() {}

  /** Whether to run a request again at once. Attempts count from 1. */
  public static boolean repeatsRequest(Throwable failure, int attempt) {
    return DatabaseFailures.isDeadlock(failure) && attempt < REQUEST_ATTEMPTS;
  }

  /**
   * Whether to set aside the piece of work that failed, and go on with the rest. In an outage all
   * the rest would fail too, so the whole loop waits instead.
   */
  public static boolean setsAside(Throwable failure) {
    return !DatabaseFailures.isOutage(failure);
  }

  /**
   * Most senders skip a message that is refused, so only one that keeps failing may be refused.
   *
   * @param heldTooLong asked only about a transient failure
   */
  public static MessageAction forMessage(
      Throwable failure, int attempt, BooleanSupplier heldTooLong) {
    if (DatabaseFailures.isTransient(failure)) {
      return heldTooLong.getAsBoolean() ? MessageAction.REFUSE : MessageAction.HOLD;
    }
    return attempt < MESSAGE_ATTEMPTS ? MessageAction.REPEAT : MessageAction.REFUSE;
  }

  /**
   * The pause before the next attempt at a subscriber: half of the time for which attempts have
   * failed. A subscriber's Retry-After cannot put off an alert beyond the longest pause.
   */
  public static long subscriptionPauseUs(long failingUs, long askedUs) {
    return Math.min(
        LONGEST_DELIVERY_PAUSE_US,
        Math.max(SHORTEST_DELIVERY_PAUSE_US, Math.max(askedUs, failingUs / 2)));
  }

  /** The same for an EHR, whose Retry-After is kept in full. */
  public static long ehrRoutePauseUs(long failingUs, long askedUs) {
    return Math.max(subscriptionPauseUs(failingUs, askedUs), askedUs);
  }
}
