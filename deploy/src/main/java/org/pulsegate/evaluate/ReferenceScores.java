package org.pulsegate.evaluate;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.pulsegate.computation.analysis.Settings;
import org.pulsegate.computation.breathing.PleuralPressure;
import org.pulsegate.computation.dsp.Stats;
import org.pulsegate.computation.oximetry.SleepStudy;
import org.pulsegate.computation.recovery.Spectrum;
import org.pulsegate.computation.signal.Part;
import org.pulsegate.computation.signal.Quantity;
import org.pulsegate.computation.signal.Result;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;

/** The methods that have nothing fitted: spectra, oximetry and the respiratory rate. */
final class ReferenceScores {
  /** What the tests of the `hrv` library, whose intervals these are, expect of them. */
  private static final double LF_MS2 = 1343.50;

  private static final double HF_MS2 = 1414.88;

  private ReferenceScores() {}

  static void score(Path data, Scorecard card) throws IOException {
    spectrum(data, card);
    oximetry(data, card);
    breathing(data, card);
  }

  private static void spectrum(Path data, Scorecard card) throws IOException {
    double[] intervalsMs =
        Pattern.compile("\\s+")
            .splitAsStream(Files.readString(data.resolve("hrv/real_rri.txt")).strip())
            .mapToDouble(Double::parseDouble)
            .filter(ms -> ms > 0)
            .toArray();
    double[] timesS = Arrays.stream(intervalsMs).map(ms -> ms / 1000).toArray();
    Arrays.parallelPrefix(timesS, Double::sum);
    Spectrum spectrum = new Spectrum(timesS, intervalsMs);
    double lf = spectrum.power(Spectrum.Band.LF);
    double hf = spectrum.power(Spectrum.Band.HF);
    card.add(
        "LF, HF",
        "hrv, %d intervals".formatted(intervalsMs.length),
        "%.2f and %.2f ms²".formatted(lf, hf),
        Double.NaN,
        "the reference: %.2f and %.2f".formatted(LF_MS2, HF_MS2),
        "within 5%",
        Math.abs(lf / LF_MS2 - 1) <= 0.05 && Math.abs(hf / HF_MS2 - 1) <= 0.05);
  }

  private static void oximetry(Path data, Scorecard card) throws IOException {
    Agreement odi = new Agreement();
    Agreement t90 = new Agreement();
    Map<String, String> scored = new LinkedHashMap<>();
    // The references take each file as one study.
    Settings settings =
        Replay.only(SleepStudy.METHOD)
            .with(
                "odi.mode=schedule;odi.hours=16;odi.run-on=true;odi.sensor-off-s=900;odi.next-study-hours=1;odi.least-valid-min=1");
    for (String set : List.of("ucddb", "sasa", "consumer")) {
      for (Map<String, String> row : DataFiles.rows(data.resolve(set + "/reference.csv"))) {
        try (Replay replay = Replay.of(data.resolve(set + "/" + row.get("file")), Signal.SPO2)) {
          List<Result> studies =
              replay.results(settings, Quantity.ODI3).stream()
                  .filter(result -> !result.preliminary())
                  .toList();
          double index = byValidTime(studies, studies);
          odi.add(DataFiles.number(row, "pobm_int64_odi3"), index);
          t90.add(
              DataFiles.number(row, "plain_t90_pct"),
              byValidTime(
                  replay.results(settings, Quantity.T90).stream()
                      .filter(result -> !result.preliminary())
                      .toList(),
                  studies));
          if (set.equals("ucddb")) {
            scored.put(
                row.get("file") + ": %.1f/h".formatted(index),
                "pobm %.1f/h; scored breathing events %.1f/h"
                    .formatted(
                        DataFiles.number(row, "pobm_int64_odi3"),
                        DataFiles.number(row, "human_events_per_valid_h")));
          }
        }
      }
    }
    String files = "ucddb, sasa, consumer, %d files".formatted(odi.pairs().size());
    double worst = Stats.quantile(Arrays.stream(t90.errors()).map(Math::abs).toArray(), 1);
    card.add(
        "T90",
        files,
        "at most %.2f points off".formatted(worst),
        t90.coveredPercent(),
        "plain arithmetic",
        "within 0.5",
        worst <= 0.5);
    card.add(
        "ODI3",
        files,
        "r %.2f with pobm; %.1f/h higher on average"
            .formatted(odi.correlation(), Stats.mean(odi.errors())),
        odi.coveredPercent(),
        "pobm, a peer",
        "r ≥ 0.85",
        odi.correlation() >= 0.85);
    scored.forEach(
        (ours, theirs) ->
            card.add("ODI3", "one laboratory night", ours, Double.NaN, theirs, "", true));
    card.plot("odi3", "ODI3 against pobm", "/h", odi);
  }

  private static double byValidTime(List<Result> values, List<Result> studies) {
    double[] hours = Stats.of(studies, study -> study.number(Part.VALID_TIME));
    return Stats.sum(
            IntStream.range(0, hours.length)
                .mapToDouble(i -> hours[i] * values.get(i).number())
                .toArray())
        / Stats.sum(hours);
  }

  private static void breathing(Path data, Scorecard card) throws IOException {
    Agreement ours = new Agreement();
    List<Path> files = DataFiles.list(data, "bidmc", "_Signals.csv.gz");
    for (Path file : files) {
      List<Map<String, String>> marks =
          DataFiles.rows(DataFiles.sibling(file, "_Signals.csv.gz", "_Breaths.csv"));
      List<double[]> annotators =
          marks.get(0).keySet().stream()
              .sorted()
              .map(
                  name ->
                      Arrays.stream(DataFiles.column(marks, name))
                          .map(sample -> sample / 125)
                          .toArray())
              .toList();
      try (Replay replay = Replay.of(file, Signal.PPG)) {
        for (Result result :
            replay.results(
                Replay.only(PleuralPressure.METHODS.get(0)), Quantity.RESPIRATORY_RATE)) {
          ours.add(
              Stats.mean(Stats.of(annotators, timesS -> perMinute(timesS, result.span()))),
              result.number());
        }
      }
    }
    double[] references = Stats.of(ours.pairs(), Agreement.Pair::reference);
    double median = Stats.median(references);
    card.add(
        "Respiratory rate",
        "bidmc, %d patients, PPG alone, each minute".formatted(files.size()),
        "MAE %.2f/min".formatted(ours.meanAbsoluteError()),
        ours.coveredPercent(),
        "the median rate: %.2f"
            .formatted(
                Stats.mean(
                    Arrays.stream(references).map(rate -> Math.abs(rate - median)).toArray())),
        "MAE ≤ 2.5, ≥ 70% with a value",
        ours.meanAbsoluteError() <= 2.5 && ours.coveredPercent() >= 70);
    card.plot("respiratory-rate", "Respiratory rate against marked breaths", "/min", ours);
  }

  private static double perMinute(double[] breathsS, Span span) {
    double[] inside = Arrays.stream(breathsS).filter(span::contains).toArray();
    return inside.length < 2 ? Double.NaN : 60 * (inside.length - 1) / Stats.range(inside);
  }
}
