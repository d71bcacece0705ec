package org.pulsegate.evaluate;

import java.io.IOException;
import java.nio.file.Path;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.pulsegate.adapters.recording.ReadOptions;
import org.pulsegate.computation.Methods;
import org.pulsegate.computation.analysis.Setting;
import org.pulsegate.computation.analysis.Settings;
import org.pulsegate.computation.analysis.Ticks;
import org.pulsegate.computation.dsp.Regression;
import org.pulsegate.computation.dsp.Stats;
import org.pulsegate.computation.signal.Decimals;
import org.pulsegate.computation.signal.Quantity;
import org.pulsegate.computation.signal.Result;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.vascular.AgeMethods;
import org.pulsegate.computation.vascular.AveragedBeat;

/** Fits and scores {@code vascular-shape} on 2 s fingertip recordings. */
public final class ShapeFit {
  private static final ReadOptions BARE_COLUMN =
      new ReadOptions(null, 1000.0, Map.of("1", Signal.PPG), Set.of(), null, ZoneOffset.UTC);
  private static final int TAKES = 3;
  private static final double PENALTY = 5;
  private static final double FLOOR_YEARS = 6;

  /** One person's recordings, and the features of those that give an averaged beat. */
  private record Subject(double age, List<Path> files, List<double[]> features) {}

  private ShapeFit() {}

  /** The settings that all the subjects give. */
  public static Map<String, String> fit(Path data) throws IOException {
    return fit(subjects(data));
  }

  static void score(Path data, Scorecard card) throws IOException {
    List<Subject> subjects = subjects(data);
    Agreement single = new Agreement();
    Agreement averaged = new Agreement();
    Agreement constant = new Agreement();
    for (Subject subject : subjects) {
      List<Subject> others =
          subjects.stream().filter(other -> !other.files().equals(subject.files())).toList();
      Settings settings = Replay.only(AgeMethods.SHAPE).with(fit(others));
      DoubleStream.Builder takes = DoubleStream.builder();
      for (Path file : subject.files()) {
        try (Replay replay = Replay.of(file, BARE_COLUMN)) {
          double years =
              Stats.mean(Stats.of(replay.results(settings, Quantity.VASCULAR_AGE), Result::number));
          single.add(subject.age(), years);
          takes.add(years);
        }
      }
      averaged.add(subject.age(), Stats.mean(takes.build().toArray()));
      constant.add(subject.age(), Stats.median(Stats.of(others, Subject::age)));
    }
    row(
        card,
        "ppg-bp, %d subjects, each 2 s recording alone".formatted(subjects.size()),
        single,
        constant);
    row(card, "the mean of each subject's recordings", averaged, constant);
    card.plot("vascular-shape", "vascular-shape against age", "years", single);
  }

  private static void row(Scorecard card, String data, Agreement ours, Agreement constant) {
    card.add(
        "`vascular-shape`",
        data,
        "r %.2f, MAE %.1f years".formatted(ours.correlation(), ours.meanAbsoluteError()),
        ours.coveredPercent(),
        "the others' median age: MAE %.1f".formatted(constant.meanAbsoluteError()),
        "r ≥ 0.5, MAE ≤ 11, ≥ 70% with a value",
        ours.correlation() >= 0.5 && ours.meanAbsoluteError() <= 11 && ours.coveredPercent() >= 70);
  }

  /** Least absolute errors, with each feature penalised by its own spread. */
  private static Map<String, String> fit(List<Subject> subjects) {
    double[][] rows =
        subjects.stream()
            .flatMap(subject -> subject.features().stream())
            .map(
                features ->
                    DoubleStream.concat(Arrays.stream(features), DoubleStream.of(1)).toArray())
            .toArray(double[][]::new);
    double[] ages =
        subjects.stream()
            .flatMapToDouble(
                subject -> subject.features().stream().mapToDouble(features -> subject.age()))
            .toArray();
    double[] penalties =
        IntStream.rangeClosed(0, AveragedBeat.FEATURES)
            .mapToDouble(
                i ->
                    PENALTY
                        * Math.pow(
                            Stats.deviation(Stream.of(rows).mapToDouble(row -> row[i]).toArray()),
                            2))
            .toArray();
    double[] ones = Regression.filled(ages.length, 1);
    double[] relation = rounded(Regression.leastAbsolute(rows, ages, ones, penalties, FLOOR_YEARS));
    double[] norm =
        rounded(
            Regression.leastSquares(
                Arrays.stream(ages).mapToObj(age -> new double[] {age, 1}).toArray(double[][]::new),
                Stream.of(rows).mapToDouble(row -> Regression.dot(row, relation)).toArray(),
                ones,
                new double[2]));
    return new TreeMap<>(
        Map.of(
            AgeMethods.RELATION.key(),
            Setting.write(relation),
            AgeMethods.NORM.key(),
            Setting.write(norm)));
  }

  private static double[] rounded(double[] values) {
    return Arrays.stream(values).map(value -> Decimals.rounded(value, 2).doubleValue()).toArray();
  }

  private static List<Subject> subjects(Path data) throws IOException {
    List<Subject> subjects = new ArrayList<>();
    // The set holds a few copies, one of them under two subjects, which would leak across the
    // split.
    Set<String> seen = new HashSet<>();
    for (Map<String, String> row : DataFiles.rows(data.resolve("ppg-bp/subjects.csv"))) {
      Subject subject =
          new Subject(DataFiles.number(row, "age"), new ArrayList<>(), new ArrayList<>());
      for (int take = 1; take <= TAKES; take++) {
        Path file = data.resolve("ppg-bp/signals/" + row.get("subject") + "_" + take + ".txt");
        try (Replay replay = Replay.of(file, BARE_COLUMN)) {
          if (seen.add(replay.recording().contentHash())) {
            subject.files().add(file);
            AveragedBeat.of(
                    replay.derivation(Methods.defaults()).beats(), Signal.PPG, Ticks.span(0))
                .ifPresent(beat -> subject.features().add(beat.features()));
          }
        }
      }
      subjects.add(subject);
    }
    return subjects;
  }
}
