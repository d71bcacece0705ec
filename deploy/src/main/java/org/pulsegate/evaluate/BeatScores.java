package org.pulsegate.evaluate;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.pulsegate.adapters.wfdb.WfdbAnnotations;
import org.pulsegate.computation.Derivation;
import org.pulsegate.computation.Methods;
import org.pulsegate.computation.analysis.Trace;
import org.pulsegate.computation.beats.Beat;
import org.pulsegate.computation.dsp.Filters;
import org.pulsegate.computation.dsp.Stats;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;

/** R waves against cardiologists' labels, and pulses against the R waves. */
final class BeatScores {
  private static final double TOLERANCE_S = 0.15;
  private static final Set<String> BEAT_SYMBOLS = Set.of("NLRaVFJASEj/QBenf".split(""));

  private record Counts(int matched, int total) {
    static final Counts NONE = new Counts(0, 0);

    /** Pairs each beat with at most one of the other series. */
    static Counts of(double[] referenceS, double[] foundS) {
      int matched = 0;
      for (int r = 0, f = 0; r < referenceS.length && f < foundS.length; ) {
        double offsetS = foundS[f] - referenceS[r];
        matched += Math.abs(offsetS) <= TOLERANCE_S ? 1 : 0;
        r += offsetS >= -TOLERANCE_S ? 1 : 0;
        f += offsetS <= TOLERANCE_S ? 1 : 0;
      }
      return new Counts(matched, referenceS.length + foundS.length);
    }

    Counts plus(Counts other) {
      return new Counts(matched + other.matched, total + other.total);
    }

    double f1Percent() {
      return 200.0 * matched / total;
    }
  }

  private BeatScores() {}

  static void score(Path data, Scorecard card) throws IOException {
    Counts ours = Counts.NONE;
    Counts plain = Counts.NONE;
    List<Path> records = DataFiles.list(data, "mitdb", ".hea");
    for (Path file : records) {
      List<Double> flutterS = new ArrayList<>();
      double[] labelsS = labels(DataFiles.sibling(file, ".hea", ".atr"), flutterS);
      UnaryOperator<double[]> scored =
          timesS ->
              Arrays.stream(timesS)
                  .filter(
                      timeS -> flutterS.stream().filter(edgeS -> edgeS <= timeS).count() % 2 == 0)
                  .toArray();
      try (Replay replay = Replay.of(file, Signal.ECG)) {
        Derivation derivation = replay.derivation(Methods.defaults());
        ours =
            ours.plus(
                Counts.of(
                    labelsS,
                    scored.apply(Stats.of(derivation.beats().ecg(replay.span()), Beat::timeS))));
        plain =
            plain.plus(
                Counts.of(
                    labelsS,
                    scored.apply(
                        plainPeaks(
                            derivation.episode().trace(Signal.ECG, replay.span()), 5, 15, true))));
      }
    }
    card.add(
        "ECG beats",
        "mitdb, %d records, pooled".formatted(records.size()),
        "F1 %.2f%%".formatted(ours.f1Percent()),
        Double.NaN,
        "one energy threshold: %.2f%%".formatted(plain.f1Percent()),
        "F1 ≥ 99%",
        ours.f1Percent() >= 99);
    scorePulses(data, card);
  }

  private static void scorePulses(Path data, Scorecard card) throws IOException {
    DoubleStream.Builder ours = DoubleStream.builder();
    DoubleStream.Builder plain = DoubleStream.builder();
    DoubleStream.Builder clean = DoubleStream.builder();
    for (Path file : DataFiles.list(data, "bidmc", "_Signals.csv.gz")) {
      try (Replay replay = Replay.of(file, Signal.ECG, Signal.PPG)) {
        Derivation derivation = replay.derivation(Methods.defaults());
        double[] rWavesS = Stats.of(derivation.beats().ecg(replay.span()), Beat::timeS);
        double f1 =
            againstEcg(
                rWavesS,
                Stats.of(derivation.beats().ppg(replay.span()), Beat::timeS),
                replay.span());
        ours.add(f1);
        plain.add(
            againstEcg(
                rWavesS,
                plainPeaks(derivation.episode().trace(Signal.PPG, replay.span()), 0.5, 8, false),
                replay.span()));
        // Clean by the bedside monitor's word, not ours: its two rates agree in every second.
        if (DataFiles.rows(DataFiles.sibling(file, "_Signals.csv.gz", "_Numerics.csv")).stream()
            .allMatch(
                row ->
                    Math.abs(DataFiles.number(row, "HR") - DataFiles.number(row, "PULSE")) <= 5)) {
          clean.add(f1);
        }
      }
    }
    double[] all = ours.build().toArray();
    double[] cleanOnes = clean.build().toArray();
    card.add(
        "Pulse beats",
        "bidmc, %d records, against the ECG".formatted(all.length),
        "median F1 %.2f%%, lowest %.1f%%".formatted(Stats.median(all), Stats.quantile(all, 0)),
        Double.NaN,
        "plain peak picking: %.2f%%".formatted(Stats.median(plain.build().toArray())),
        "median ≥ 99.5%",
        Stats.median(all) >= 99.5);
    card.add(
        "Pulse beats",
        "the %d clean ones".formatted(cleanOnes.length),
        "median F1 %.2f%%, lowest %.1f%%"
            .formatted(Stats.median(cleanOnes), Stats.quantile(cleanOnes, 0)),
        Double.NaN,
        "",
        "median ≥ 99.9%, none < 99%",
        Stats.median(cleanOnes) >= 99.9 && Stats.quantile(cleanOnes, 0) >= 99);
  }

  /**
   * The monitor's delay is not known, so the one that matches most beats is taken for the record.
   */
  private static double againstEcg(double[] rWavesS, double[] pulsesS, Span span) {
    return IntStream.range(0, 75)
        .mapToDouble(
            step -> {
              double[] expectedS =
                  Arrays.stream(rWavesS)
                      .map(timeS -> timeS + 0.02 * step)
                      .filter(timeS -> timeS > 2 && timeS < span.endS() - 2)
                      .toArray();
              // Cut beside the first and last R waves, so that no pair is split by an edge.
              return Counts.of(
                      expectedS,
                      Arrays.stream(pulsesS)
                          .filter(
                              timeS ->
                                  timeS >= expectedS[0] - TOLERANCE_S
                                      && timeS <= expectedS[expectedS.length - 1] + TOLERANCE_S)
                          .toArray())
                  .f1Percent();
            })
        .max()
        .orElseThrow();
  }

  /** The baseline: band-pass, then the highest points above one threshold for the whole record. */
  private static double[] plainPeaks(Trace trace, double lowHz, double highHz, boolean energy) {
    double[] band =
        Filters.bandPass(
            Arrays.stream(trace.values()).map(value -> Double.isNaN(value) ? 0 : value).toArray(),
            trace.rateHz(),
            lowHz,
            highHz);
    double[] x =
        energy
            ? Filters.movingMean(
                Arrays.stream(band).map(value -> value * value).toArray(), trace.samples(0.06))
            : band;
    double threshold = Stats.mean(x);
    int reach = trace.samples(0.25);
    return IntStream.range(1, x.length - 1)
        .filter(
            i ->
                x[i] > threshold
                    && x[i] > x[i - 1]
                    && x[i] >= x[i + 1]
                    && Stats.argMax(x, i - reach, i + reach) == i)
        .mapToDouble(trace::timeS)
        .toArray();
  }

  /** The beats of a WFDB annotation file, and the starts and ends of its ventricular flutter. */
  private static double[] labels(Path file, List<Double> flutterS) throws IOException {
    DoubleStream.Builder beatsS = DoubleStream.builder();
    WfdbAnnotations.read(
        file,
        label -> {
          String symbol = label.text().split(" ", 2)[0];
          if (BEAT_SYMBOLS.contains(symbol)) {
            beatsS.add(label.onsetS());
          } else if (symbol.equals("[") || symbol.equals("]")) {
            flutterS.add(label.onsetS());
          }
        });
    return beatsS.build().toArray();
  }
}
