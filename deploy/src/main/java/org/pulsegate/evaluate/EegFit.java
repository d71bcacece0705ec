package org.pulsegate.evaluate;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.stream.Collectors;
import org.pulsegate.computation.Methods;
import org.pulsegate.computation.analysis.Setting;
import org.pulsegate.computation.analysis.Settings;
import org.pulsegate.computation.analysis.Ticks;
import org.pulsegate.computation.anesthesia.EegDepth;
import org.pulsegate.computation.signal.Quantity;
import org.pulsegate.computation.signal.Span;

/** Fits and scores {@code depth-eeg} against a BIS monitor. */
public final class EegFit {
  private static final int EXAMPLES_PER_PATIENT = 400;

  /** Among the features, permutation entropy at the shortest lag: the baseline. */
  private static final int ENTROPY = 9;

  /** The monitor's mean in each tick, and the features of the ticks that have any. */
  private record Patient(Path file, Map<Long, Double> bis, Map<Long, List<Double>> features) {}

  private EegFit() {}

  /** The setting that all the patients give. */
  public static Map<String, String> fit(Path data) throws IOException {
    return fit(patients(data));
  }

  static void score(Path data, Scorecard card) throws IOException {
    List<Patient> patients = patients(data);
    Agreement ours = new Agreement();
    Agreement entropy = new Agreement();
    for (Patient patient : patients) {
      Settings settings =
          Replay.only(EegDepth.METHOD)
              .with(
                  fit(
                      patients.stream()
                          .filter(other -> !other.file().equals(patient.file()))
                          .toList()));
      try (Replay replay = Replay.of(patient.file())) {
        replay
            .results(settings, Quantity.ANESTHESIA_DEPTH_EEG)
            .forEach(
                result ->
                    ours.add(
                        patient.bis().getOrDefault(Ticks.at(result.span().startUs()), Double.NaN),
                        result.number()));
      }
      patient
          .features()
          .forEach(
              (tick, features) ->
                  entropy.add(patient.bis().getOrDefault(tick, Double.NaN), features.get(ENTROPY)));
    }
    card.add(
        "`depth-eeg`",
        "eeg-bis, %d patients, pooled, against BIS".formatted(patients.size()),
        "r %.3f, MAE %.2f".formatted(ours.correlation(), ours.meanAbsoluteError()),
        ours.coveredPercent(),
        "permutation entropy alone: r %.2f".formatted(entropy.correlation()),
        "r ≥ 0.92, MAE ≤ 5, ≥ 85% with a value",
        ours.correlation() >= 0.92 && ours.meanAbsoluteError() <= 5 && ours.coveredPercent() >= 85);
    card.plot("depth-eeg", "depth-eeg against BIS", "points", ours);
  }

  /** Each patient weighs the same, however long the case. */
  private static Map<String, String> fit(List<Patient> patients) {
    List<Network.Example> examples = new ArrayList<>();
    for (Patient patient : patients) {
      List<Map.Entry<Long, List<Double>>> ticks = List.copyOf(patient.features().entrySet());
      int stride = 1 + ticks.size() / EXAMPLES_PER_PATIENT;
      for (int i = 0; i < ticks.size(); i += stride) {
        examples.add(
            new Network.Example(
                ticks.get(i).getValue(),
                Objects.requireNonNull(patient.bis().get(ticks.get(i).getKey())),
                (double) stride / ticks.size() / patients.size()));
      }
    }
    return Map.of(EegDepth.MODEL.key(), Setting.write(Network.train(examples)));
  }

  private static List<Patient> patients(Path data) throws IOException {
    List<Patient> patients = new ArrayList<>();
    for (Path file : DataFiles.list(data, "eeg-bis", ".hea")) {
      Map<Long, Double> bis =
          DataFiles.rows(DataFiles.sibling(file, ".hea", "_bis.csv")).stream()
              .filter(row -> !Double.isNaN(DataFiles.number(row, "bis")))
              .collect(
                  Collectors.groupingBy(
                      row -> Ticks.at(Span.micros(DataFiles.number(row, "time_s")) - 1),
                      TreeMap::new,
                      Collectors.averagingDouble(row -> DataFiles.number(row, "bis"))));
      Map<Long, List<Double>> features = new TreeMap<>();
      try (Replay replay = Replay.of(file)) {
        EegDepth depth = new EegDepth(replay.derivation(Methods.defaults()).episode());
        bis.keySet()
            .forEach(
                tick ->
                    features.put(
                        tick, Arrays.stream(depth.features(Ticks.span(tick))).boxed().toList()));
      }
      features.values().removeIf(List::isEmpty);
      patients.add(new Patient(file, bis, features));
    }
    return patients;
  }
}
