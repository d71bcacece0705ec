package org.pulsegate.computation.analysis;

import java.util.ArrayList;
import java.util.List;
import org.pulsegate.computation.signal.Span;

/** Derivation advances in ticks of 10 s, counted from the first sample of an episode. */
public final class Ticks {
  public static final int SECONDS = 10;
  public static final int MINUTE_S = 60;
  public static final long LENGTH_US = SECONDS * Span.SECOND_US;

  /** How far past its end a tick reads: a beat at 25/min ends 2.4 s after it starts. */
  public static final long LOOKAHEAD_US = 4 * Span.SECOND_US;

  private Ticks() {}

  public static Span span(long tick) {
    return new Span(tick * LENGTH_US, (tick + 1) * LENGTH_US);
  }

  /** The tick that holds a time. */
  public static long at(long us) {
    return Math.floorDiv(us, LENGTH_US);
  }

  /** The first tick that reads a sample at this time; also, how many ticks are complete by then. */
  public static long firstReading(long us) {
    return Math.max(0, at(us - LOOKAHEAD_US));
  }

  /** The time up to which samples must be there before a tick is derived. */
  public static long readsUntilUs(long tick) {
    return span(tick).endUs() + LOOKAHEAD_US;
  }

  /** Those of an endless row of equal slots that end within a tick. */
  public static List<Span> slots(Span tick, int slotSeconds) {
    long slotUs = slotSeconds * Span.SECOND_US;
    List<Span> slots = new ArrayList<>();
    for (long end = (Math.floorDiv(tick.startUs(), slotUs) + 1) * slotUs;
        end <= tick.endUs();
        end += slotUs) {
      slots.add(new Span(end - slotUs, end));
    }
    return slots;
  }
}
