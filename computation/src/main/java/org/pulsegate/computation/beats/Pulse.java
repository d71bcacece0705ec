package org.pulsegate.computation.beats;

import java.util.List;
import java.util.function.ToDoubleFunction;
import org.jspecify.annotations.Nullable;

/**
 * One beat of a photoplethysmogram or a pressure wave.
 *
 * @param upstrokeS the time of the steepest rise, from which intervals are counted
 * @param shape null when the signal ends before the next beat begins
 */
public record Pulse(
    double timeS, double upstrokeS, double intervalS, double quality, @Nullable Shape shape)
    implements Beat {
  /** The least likeness to its neighbours that a pulse needs to be measured. */
  public static final double CLEAN_QUALITY = 0.8;

  /**
   * The wave from its foot to the next foot. Heights are in the signal's unit.
   *
   * @param amplitude from foot to peak
   * @param area above the line from foot to foot, in unit seconds
   * @param widthS the time spent above half the amplitude
   * @param notchS the dicrotic notch, or the inflection that stands for it; NaN if there is neither
   * @param notchHeight above the foot
   * @param dicroticHeight of the wave after the notch, above the notch
   * @param clipped whether the wave ran into the end of the sensor's range
   */
  public record Shape(
      double footS,
      double periodS,
      double amplitude,
      double area,
      double widthS,
      double notchS,
      double notchHeight,
      double dicroticHeight,
      double highest,
      double lowest,
      double mean,
      boolean clipped) {}

  @Override
  public boolean isClean() {
    return quality >= CLEAN_QUALITY && shape != null && !shape.clipped();
  }

  /** How many of some pulses are clean. */
  public static long countClean(List<Pulse> pulses) {
    return pulses.stream().filter(Pulse::isClean).count();
  }

  /** One measure of each clean pulse. */
  public static double[] measure(List<Pulse> pulses, ToDoubleFunction<Shape> measure) {
    return pulses.stream().filter(Pulse::isClean).map(Pulse::shape).mapToDouble(measure).toArray();
  }
}
