package org.pulsegate.computation.pressure;

import org.pulsegate.computation.analysis.Episode;
import org.pulsegate.computation.analysis.Setting;
import org.pulsegate.computation.signal.Result;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;

/** The weight of the blood between the heart and a sensor on the arm. */
final class ArmLevel {
  static final Setting LENGTH_M =
      Setting.number(
          "arm.length-m",
          0.6,
          0.05,
          1.2,
          "From the shoulder to the sensor, for the hydrostatic correction by `arm-angle`. An"
              + " adult's wrist.");

  static final double BLOOD_KG_PER_M3 = 1060;
  static final double PA_PER_MMHG = 133.322;

  private static final double GRAVITY = 9.80665;

  private ArmLevel() {}

  /** What to add to a pressure at the sensor to get the heart's; 0 where no angle is measured. */
  static double correctionMmHg(Episode episode, Span span, Result.Builder result) {
    double degrees = episode.mean(Signal.ARM_ANGLE, span);
    if (Double.isNaN(degrees)) {
      return 0;
    }
    result.reading(Signal.ARM_ANGLE, span);
    return BLOOD_KG_PER_M3
        * GRAVITY
        * episode.settings().number(LENGTH_M)
        * Math.sin(Math.toRadians(degrees))
        / PA_PER_MMHG;
  }

  /** The same since a calibration, which already holds the level that the arm had then. */
  static double changeMmHg(Episode episode, Span then, Span now, Result.Builder result) {
    boolean measured =
        !Double.isNaN(episode.mean(Signal.ARM_ANGLE, now))
            && !Double.isNaN(episode.mean(Signal.ARM_ANGLE, then));
    return measured
        ? correctionMmHg(episode, now, result) - correctionMmHg(episode, then, result)
        : 0;
  }
}
