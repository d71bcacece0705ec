package org.pulsegate.computation.vascular;

import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.pulsegate.computation.analysis.Figure;
import org.pulsegate.computation.analysis.Trace;
import org.pulsegate.computation.beats.Beats;
import org.pulsegate.computation.beats.Pulse;
import org.pulsegate.computation.dsp.Filters;
import org.pulsegate.computation.dsp.Stats;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;

/**
 * The marked points of the mean of a tick's still beats. Heights are shares of the pulse's own.
 *
 * @param afterEjection the peak less the notch
 * @param dicrotic the dicrotic peak less the notch; 0 where the notch is only an inflection
 * @param contour the heights at fixed times around the steepest rise
 * @param pulseHeight in the signal's unit
 */
public record AveragedBeat(
    double afterEjection,
    double dicrotic,
    double ba,
    double da,
    List<Double> contour,
    double pulseHeight) {
  private static final List<Integer> CONTOUR_MS =
      List.of(-60, -30, 30, 60, 90, 120, 150, 180, 240, 300, 360);

  /** The length of {@link #features}. */
  public static final int FEATURES = 2 + CONTOUR_MS.size();

  private static final double RATE_HZ = 500;
  private static final double BEFORE_S = 0.13;
  private static final double AFTER_S = 0.48;
  private static final int UPSTROKE = (int) (BEFORE_S * RATE_HZ);
  private static final int LENGTH = (int) ((BEFORE_S + AFTER_S) * RATE_HZ);
  private static final double STILL_SHARE = 0.85;

  /** With the wave itself, from foot to peak as 0 to 1, and where its points lie in it. */
  private record Marked(
      AveragedBeat beat, IntFunction<Figure.Spot> wave, Map<String, Integer> points) {}

  /** Empty unless nearly every pulse of the tick looks like the others. */
  public static Optional<AveragedBeat> of(Beats beats, Signal signal, Span tick) {
    return marked(beats, signal, tick).map(Marked::beat);
  }

  static Optional<Figure> figure(Beats beats, Signal signal, Span tick) {
    return marked(beats, signal, tick)
        .map(
            marked ->
                new Figure(
                    "Averaged beat",
                    "Milliseconds from the steepest rise",
                    "Share of the pulse height",
                    Stream.concat(
                            Stream.of(
                                Figure.Line.of(
                                    "Mean of the still beats",
                                    Figure.Style.CURVE,
                                    IntStream.range(0, LENGTH),
                                    marked.wave())),
                            marked.points().entrySet().stream()
                                .sorted(
                                    Map.Entry.<String, Integer>comparingByValue()
                                        .thenComparing(Map.Entry.comparingByKey()))
                                .map(
                                    point ->
                                        Figure.Line.of(
                                            point.getKey(),
                                            Figure.Style.MARK,
                                            IntStream.of(point.getValue()),
                                            marked.wave())))
                        .toList()));
  }

  private static Optional<Marked> marked(Beats beats, Signal signal, Span tick) {
    List<Pulse> all = beats.pulses(signal, tick);
    List<Pulse> still =
        all.stream()
            .filter(
                pulse ->
                    pulse.quality() >= Pulse.CLEAN_QUALITY
                        && (pulse.shape() == null || pulse.isClean()))
            .toList();
    // In a recording of two or three beats, one is always cut short by its edge.
    if (still.isEmpty() || still.size() < Math.min(all.size() - 1, STILL_SHARE * all.size())) {
      return Optional.empty();
    }
    double[] sum = new double[LENGTH];
    int count = 0;
    for (Trace piece : beats.wave(signal, tick)) {
      // Brought to one rate before filtering, so that the second derivative means the same at any.
      Trace even =
          new Trace(
              piece.timeS(0),
              RATE_HZ,
              piece
                  .with(Filters.lowPass(piece.values(), piece.rateHz(), 30))
                  .resampled(
                      piece.timeS(0),
                      RATE_HZ,
                      (int) (piece.values().length / piece.rateHz() * RATE_HZ)));
      Trace smooth =
          even.with(Filters.lowPass(Filters.lowPass(even.values(), RATE_HZ, 8), RATE_HZ, 8));
      double[] slope = Filters.slope(smooth.values());
      for (Pulse pulse : still) {
        // The steepest point of this smoother wave, so that every beat is cut at the same place.
        int near = (int) smooth.index(pulse.upstrokeS());
        if (near < 0 || near >= slope.length) {
          continue;
        }
        int first = Stats.argMax(slope, near - 20, near + 20) - UPSTROKE;
        if (first >= 0 && first + sum.length <= slope.length) {
          double[] beat = Arrays.copyOfRange(smooth.values(), first, first + sum.length);
          Arrays.setAll(sum, i -> sum[i] + beat[i]);
          count++;
        }
      }
    }
    double periodS = Stats.median(Stats.of(all, Pulse::intervalS));
    return count == 0
        ? Optional.empty()
        : mark(
            sum,
            Double.isNaN(periodS) ? 1 : periodS,
            Stats.mean(Pulse.measure(still, shape -> shape.highest() - shape.lowest())));
  }

  /** What the relation of {@code vascular-shape} is linear in. */
  public double[] features() {
    return Stream.concat(Stream.of(ba, da), contour.stream())
        .mapToDouble(Double::doubleValue)
        .toArray();
  }

  private static Optional<Marked> mark(double[] wave, double periodS, double pulseHeight) {
    double[] slope = Filters.slope(wave);
    double[] bend = Filters.slope(slope);
    int last = Math.min(wave.length - 4, at(0.6 * periodS));
    int lowest = Stats.argMin(wave, 0, UPSTROKE);
    double foot = wave[lowest];
    int peak = Stats.argMax(wave, UPSTROKE, Math.min(last, at(0.29)));
    double height = wave[peak] - foot;
    int sharpest = Stats.argMax(bend, 2, UPSTROKE);
    double waveA = bend[sharpest];
    if (height <= 0 || waveA <= 0 || peak + 10 >= last) {
      return Optional.empty();
    }
    int waveB = Stats.argMin(bend, UPSTROKE, at(0.1));
    // The e wave is the sharpest upward bend on the way down: the notch, even where it is no
    // trough.
    int waveE =
        Stats.argMax(bend, Math.max(peak + 5, Math.min(at(0.18), at(0.25 * periodS))), last);
    int waveC = Stats.argMax(bend, waveB, Math.max(waveB, waveE - 45));
    int waveD = Stats.argMin(bend, waveC, waveE);
    int notch =
        IntStream.range(peak + 1, last)
            .filter(i -> slope[i] < 0 && slope[i + 1] >= 0 && Math.abs(i - waveE) < 40)
            .findFirst()
            .orElse(waveE);
    int dicrotic = Stats.argMax(wave, notch, last);
    AveragedBeat beat =
        new AveragedBeat(
            (wave[peak] - wave[notch]) / height,
            (wave[dicrotic] - wave[notch]) / height,
            bend[waveB] / waveA,
            bend[waveD] / waveA,
            CONTOUR_MS.stream().map(ms -> (wave[at(ms / 1000.0)] - foot) / height).toList(),
            pulseHeight);
    Map<String, Integer> points =
        new HashMap<>(
            Map.of(
                "Foot", lowest, "a", sharpest, "b", waveB, "d", waveD, "Peak", peak, "Notch",
                notch));
    if (dicrotic != notch) {
      points.put("Dicrotic peak", dicrotic);
    }
    return Optional.of(
        new Marked(
            beat,
            i -> new Figure.Spot((i - UPSTROKE) * 1000 / RATE_HZ, (wave[i] - foot) / height),
            points));
  }

  private static int at(double afterUpstrokeS) {
    return UPSTROKE + (int) Math.round(afterUpstrokeS * RATE_HZ);
  }
}
