package org.pulsegate.computation.anesthesia;

import java.util.Arrays;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.pulsegate.computation.analysis.Analyzer;
import org.pulsegate.computation.analysis.Episode;
import org.pulsegate.computation.analysis.Memo;
import org.pulsegate.computation.analysis.Method;
import org.pulsegate.computation.analysis.Setting;
import org.pulsegate.computation.analysis.Settings;
import org.pulsegate.computation.analysis.Ticks;
import org.pulsegate.computation.dsp.Stats;
import org.pulsegate.computation.signal.Absence;
import org.pulsegate.computation.signal.Part;
import org.pulsegate.computation.signal.Quantity;
import org.pulsegate.computation.signal.Result;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;

/** A 0-100 index from the last minute of one EEG channel. It is not BIS, and never has its code. */
public final class EegDepth implements Analyzer {
  /** The length of {@link #features}. */
  public static final int FEATURES = EegEpoch.BANDS + EegEpoch.LAGS.length + 2;

  public static final Setting MODEL =
      Setting.table(
          "depth-eeg.model",
          "",
          "the table that `calibrate depth-eeg` prints",
          EegModel::isValid,
          "Replaces the built-in model, which `calibrate depth-eeg` made.");

  private static final Setting FLAT_UV =
      Setting.number(
          "depth-eeg.flat-uv",
          0.5,
          0,
          5,
          "An EEG with a lower RMS is an impedance check or a short, not suppression. Our choice.");
  private static final Setting SUPPRESSED_UV =
      Setting.number(
          "depth-eeg.suppressed-uv",
          5,
          1,
          20,
          "An amplitude under this is suppression. The usual definition.");
  private static final DepthTrend COURSE =
      DepthTrend.of(
          "depth-eeg", 10, 40, 60, "The usual range of such indices for general anesthesia.");

  public static final Method METHOD =
      new Method(
          "depth-eeg",
          1,
          "Index of anesthesia depth from the EEG",
          Method.join(COURSE.settings(), MODEL, FLAT_UV, SUPPRESSED_UV));

  private static final int WINDOW_TICKS = 3;
  private static final int SMOOTHED_TICKS = 4;
  private static final int REFERENCE_TICKS = 12;
  private static final int FEWEST_EPOCHS = 5;
  private static final double ARTEFACT_FACTOR = 2.5;

  /** The RMS above which activity amid suppression is artefact. */
  private static final double LARGEST_BURST_UV = 150;

  /** From this share of suppression on, the index is led by it rather than by the model. */
  private static final double SUPPRESSION_ONSET = 0.3;

  private record Window(List<EegEpoch> epochs, boolean current) {}

  private final Episode episode;
  private final Settings settings;
  private final EegModel model;
  private final Memo<List<EegEpoch>> epochs;
  private final Memo<Window> windows;
  private final Memo<Double> estimates;

  public EegDepth(Episode episode) {
    this.episode = episode;
    settings = episode.settings();
    model = settings.isSet(MODEL) ? new EegModel(settings.table(MODEL)) : EegModel.BUILT_IN;
    epochs = episode.memo(REFERENCE_TICKS + 4, tick -> EegEpoch.of(episode, tick));
    windows = episode.memo(32, this::accepted);
    estimates = episode.memo(32, this::estimate);
  }

  static Span samplesFor(Span span) {
    return new Span(
        span.startUs() - (REFERENCE_TICKS + SMOOTHED_TICKS) * Ticks.LENGTH_US, span.endUs());
  }

  @Override
  public List<Result> results(Span tick) {
    return episode
        .covered(Signal.EEG, tick)
        .map(
            span ->
                episode
                    .result(Quantity.ANESTHESIA_DEPTH_EEG, METHOD, span)
                    .reading(Signal.EEG, samplesFor(tick))
                    .attempt(result -> report(result, tick)))
        .stream()
        .toList();
  }

  /**
   * What the model is given for a tick, none of it changed by the gain; empty without clean EEG.
   */
  public double[] features(Span tick) {
    List<EegEpoch> clean = windows.get(tick).epochs();
    if (clean.isEmpty()) {
      return new double[0];
    }
    DoubleStream.Builder features = DoubleStream.builder();
    IntStream.range(0, EegEpoch.BANDS)
        .forEach(
            band ->
                features.add(
                    Stats.mean(
                        Stats.of(
                            clean,
                            epoch -> Math.log(epoch.bands[band] / Stats.sum(epoch.bands))))));
    IntStream.range(0, EegEpoch.LAGS.length)
        .forEach(lag -> features.add(Stats.mean(Stats.of(clean, epoch -> epoch.entropies[lag]))));
    // Bursts show as a quiet tenth far below the rest, and as unsteady fast activity.
    double[] amplitudes = amplitudes(clean);
    features.add(
        Math.log(Stats.quantile(amplitudes, 0.1) / Stats.quantile(amplitudes, 0.75) + 0.02));
    features.add(
        Stats.deviation(
            Stats.of(clean, epoch -> Math.log(epoch.bands[6] + epoch.bands[7] + epoch.bands[8]))));
    return features.build().toArray();
  }

  /** NaN where there are no grounds. */
  double index(Span tick) {
    Window window = windows.get(tick);
    return window.current() && !window.epochs().isEmpty()
        ? Stats.mean(ticksBack(tick, SMOOTHED_TICKS).mapToDouble(estimates::get).toArray())
        : Double.NaN;
  }

  private Result report(Result.Builder result, Span tick) {
    double index = index(tick);
    if (Double.isNaN(index)) {
      throw Absence.poorSignal(
              "There is too little clean EEG: it is flat, clipped, noise or artefact, or sampled"
                  + " under 100 Hz.")
          .raised();
    }
    COURSE.markStability(episode, tick, this::index, result);
    COURSE.markRange(settings, index, result);
    return result
        .part(Part.SUPPRESSION, 100 * suppression(tick))
        .note("100 is awake, and the index falls with depth. It is not BIS.")
        .value(index);
  }

  private double estimate(Span tick) {
    double[] features = features(tick);
    if (features.length == 0) {
      return Double.NaN;
    }
    // The model saw almost no deep suppression, and would take a near-flat EEG's hiss for waking.
    double suppressed = suppression(tick);
    double lead = Math.max(0, Math.min(1, (suppressed - SUPPRESSION_ONSET) / 0.2));
    return lead * 50 * (1 - suppressed)
        + (1 - lead) * Math.max(0, Math.min(100, model.predict(features)));
  }

  private double suppression(Span tick) {
    return suppression(windows.get(tick).epochs());
  }

  private double suppression(List<EegEpoch> some) {
    return Arrays.stream(amplitudes(some.stream().filter(this::isLive).toList()))
        .map(amplitude -> amplitude < settings.number(SUPPRESSED_UV) ? 1 : 0)
        .average()
        .orElse(0);
  }

  private Window accepted(Span tick) {
    List<EegEpoch> recent =
        ticksBack(tick, REFERENCE_TICKS).flatMap(at -> epochs.get(at).stream()).toList();
    double highestUv = Stats.quantile(Stats.of(recent, epoch -> epoch.extremeUv), 1);
    double limitUv =
        recent.stream().anyMatch(epoch -> epoch.flatTopped && epoch.extremeUv > 0.97 * highestUv)
            ? 0.97 * highestUv
            : Double.POSITIVE_INFINITY;
    List<EegEpoch> window =
        ticksBack(tick, WINDOW_TICKS).flatMap(at -> epochs.get(at).stream()).toList();
    // Between stretches of suppression there is no usual size that a burst could be held to.
    double largestUv =
        Math.max(suppression(recent), suppression(window)) >= SUPPRESSION_ONSET
            ? Math.max(LARGEST_BURST_UV, ARTEFACT_FACTOR * usualUv(recent))
            : ARTEFACT_FACTOR * usualUv(recent);
    Predicate<EegEpoch> isClean =
        epoch -> isLive(epoch) && epoch.rmsUv < largestUv && epoch.extremeUv < limitUv;
    List<EegEpoch> clean = window.stream().filter(isClean).toList();
    return new Window(
        clean.size() < FEWEST_EPOCHS || isNoise(clean) ? List.of() : clean,
        epochs.get(tick).stream().anyMatch(isClean));
  }

  private boolean isLive(EegEpoch epoch) {
    return epoch.rmsUv > settings.number(FLAT_UV);
  }

  private double usualUv(List<EegEpoch> recent) {
    return Math.max(
        settings.number(SUPPRESSED_UV), Stats.median(Stats.of(recent, epoch -> epoch.rmsUv)));
  }

  /** A brain's spectrum falls with frequency. An open lead's hiss is level. */
  private static boolean isNoise(List<EegEpoch> clean) {
    return Stats.mean(Stats.of(clean, epoch -> Math.log(epoch.density(1) / epoch.density(6))))
        < 0.3;
  }

  private static double[] amplitudes(List<EegEpoch> clean) {
    return clean.stream().flatMapToDouble(epoch -> Arrays.stream(epoch.amplitudes)).toArray();
  }

  private Stream<Span> ticksBack(Span tick, int count) {
    return IntStream.range(0, count)
        .mapToObj(i -> tick.shifted((i + 1 - count) * Ticks.LENGTH_US))
        .filter(at -> at.endUs() > episode.sources().firstUs());
  }
}
