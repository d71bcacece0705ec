package org.pulsegate.adapters.hl7;

import java.util.Map;
import org.pulsegate.computation.signal.Signal;

/** How far a vital sign is from normal, by the limits that the ready-made alert rules have. */
record VitalSignLimits(double low, double normal, double high) {
  private static final double NO_LIMIT = Double.POSITIVE_INFINITY;

  /** Nearer to normal, twins count as equal, so that they do not take turns. */
  private static final double SLIGHT = 0.5;

  /** A probe that reads less, beside one that reads more, is lying in the room. */
  private static final double ROOM_CELSIUS = 27;

  private static final VitalSignLimits PULSE = new VitalSignLimits(40, 75, 130);
  private static final VitalSignLimits SYSTOLIC = new VitalSignLimits(85, 120, 180);
  private static final VitalSignLimits MEAN = new VitalSignLimits(65, 90, NO_LIMIT);
  private static final Map<Signal, VitalSignLimits> LIMITS =
      Map.of(
          Signal.SPO2, new VitalSignLimits(90, 101, NO_LIMIT),
          Signal.HEART_RATE, PULSE,
          Signal.PULSE_RATE, PULSE,
          Signal.RESPIRATION_RATE, new VitalSignLimits(8, 16, 25),
          Signal.BODY_TEMPERATURE, new VitalSignLimits(35, 37, 39.1),
          Signal.ETCO2, new VitalSignLimits(15, 38, 60),
          Signal.ABP_SYSTOLIC, SYSTOLIC,
          Signal.CUFF_SYSTOLIC, SYSTOLIC,
          Signal.ABP_MEAN, MEAN,
          Signal.CUFF_MEAN, MEAN);

  static boolean isKnownOf(Signal signal) {
    return LIMITS.containsKey(signal);
  }

  /** 0 for a value near normal, and 1 at a limit. Of two saturations the lower has more. */
  static double of(Signal signal, double value) {
    VitalSignLimits limits = LIMITS.get(signal);
    if (limits == null) {
      return 0;
    }
    double share =
        value < limits.normal
            ? (limits.normal - value) / (limits.normal - limits.low)
            : (value - limits.normal) / (limits.high - limits.normal);
    if (signal == Signal.BODY_TEMPERATURE) {
      // A probe that has slipped reads low and never high, so a fever goes before any low reading.
      return value < ROOM_CELSIUS
          ? -SLIGHT
          : value >= limits.high ? 10 + share : share < SLIGHT ? 0 : share;
    }
    return share < SLIGHT && signal != Signal.SPO2 ? 0 : share;
  }

  /** Whether all values on one side of a bound are at or past a limit. */
  static boolean isBeyond(Signal signal, double bound, boolean below) {
    VitalSignLimits limits = LIMITS.get(signal);
    return limits != null && (below ? bound <= limits.low : bound >= limits.high);
  }
}
