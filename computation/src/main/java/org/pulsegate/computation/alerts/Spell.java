package org.pulsegate.computation.alerts;

import java.util.List;

/**
 * One alert of a rule, from its start to its end.
 *
 * @param endUs {@link #OPEN} while it goes on
 * @param settledUs when its end became certain; the same while it goes on
 * @param evidence the value of each clause that raised it; empty for one that was known already
 */
public record Spell(long startUs, long endUs, long settledUs, List<Point> evidence) {
  public static final long OPEN = Long.MAX_VALUE;

  public boolean isOpen() {
    return endUs == OPEN;
  }

  public Spell ended(long atUs, long certainUs) {
    return new Spell(startUs, Math.max(startUs, atUs), Math.max(startUs, certainUs), evidence);
  }
}
