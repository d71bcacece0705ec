package org.pulsegate.computation.stay;

import java.util.BitSet;
import java.util.Comparator;
import java.util.HashMap;
import java.util.Map;
import org.pulsegate.computation.analysis.Settings;

/**
 * Orders the sensors of one signal group for each 10 s of Unix time, by the samples before it. A
 * sensor that has been good for a minute goes before one that has not; then the site's preference
 * counts; then which has been good for longer, so that the source in use stays while it is good.
 */
final class SourceRanking {
  private static final int SETTLED_SLOTS = 6;

  /** Six hours. It bounds what a worker that meets a stay afresh must read. */
  private static final int REMEMBERED_SLOTS = 2160;

  /** The search goes back in time and samples are fetched forwards, so slots are judged in runs. */
  private static final int SLOTS_AT_ONCE = 48;

  /** Which of a sensor's slots have been judged, and which of those were usable. */
  private record History(BitSet judged, BitSet usable) {}

  private final SignalGroup group;
  private final Slots slots;
  private final SourcePreference preference;
  private final Map<Sensor, History> histories = new HashMap<>();

  SourceRanking(SignalGroup group, Slots slots, Settings settings) {
    this.group = group;
    this.slots = slots;
    preference = new SourcePreference(settings, group);
  }

  /** The best sensor comes first. */
  Comparator<Sensor> in(int slot) {
    Comparator<Sensor> byPreference =
        Comparator.comparingInt(sensor -> preference.rank(sensor.deviceId(), sensor.model()));
    return byTimeGood(slot, SETTLED_SLOTS)
        .thenComparing(byPreference)
        .thenComparing(byTimeGood(slot, REMEMBERED_SLOTS))
        .thenComparingLong(Sensor::startUs)
        .thenComparing(Sensor::deviceId);
  }

  void forgetFrom(int slot) {
    histories.values().forEach(history -> history.judged().clear(slot, Integer.MAX_VALUE));
  }

  private Comparator<Sensor> byTimeGood(int slot, int mostSlots) {
    return (first, second) -> {
      for (int at = slot - 1; at >= Math.max(0, slot - mostSlots); at--) {
        boolean firstGood = isGood(first, at);
        boolean secondGood = isGood(second, at);
        if (!firstGood || !secondGood) {
          return Boolean.compare(secondGood, firstGood);
        }
      }
      return 0;
    };
  }

  /** One spoilt slot, as a cough makes, does not cost a sensor its place. */
  private boolean isGood(Sensor sensor, int slot) {
    return isUsable(sensor, slot) || (slot > 0 && isUsable(sensor, slot - 1));
  }

  boolean isUsable(Sensor sensor, int slot) {
    History history =
        histories.computeIfAbsent(sensor, key -> new History(new BitSet(), new BitSet()));
    for (int at = Math.max(history.judged().previousSetBit(slot) + 1, slot - SLOTS_AT_ONCE);
        at <= slot;
        at++) {
      history.usable().set(at, group.isUsable(sensor.episode(), slots.span(at)));
      history.judged().set(at);
    }
    return history.usable().get(slot);
  }
}
