package org.pulsegate.evaluate;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.pulsegate.computation.analysis.Setting;
import org.pulsegate.computation.analysis.Ticks;
import org.pulsegate.computation.dsp.Regression;
import org.pulsegate.computation.dsp.Stats;
import org.pulsegate.computation.pressure.ArterialPressure;
import org.pulsegate.computation.pressure.TrackedPressure;
import org.pulsegate.computation.signal.Decimals;
import org.pulsegate.computation.signal.Entry;
import org.pulsegate.computation.signal.Part;
import org.pulsegate.computation.signal.Quantity;
import org.pulsegate.computation.signal.Result;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;

/**
 * Fits and scores {@code bp-tracking}: one cuff value at the start, and the arterial line hidden.
 */
public final class TrackingFit {
  private static final List<Setting> TERMS =
      List.of(TrackedPressure.ARRIVAL, TrackedPressure.RISE, TrackedPressure.RATE);
  private static final List<String> SETS = List.of("uci-bp", "challenge2015", "mimic4");
  private static final double PENALTY = 0.3;

  /** A probe this weak keeps every estimate possible, and still shows a term to a fiftieth. */
  private static final double PROBE = 0.5;

  /** The true pressure during one tick. */
  private record Truth(double systolic, double diastolic) {}

  /** One patient, and the change of each term in each tick that has a truth and an estimate. */
  private record Patient(
      String set, Path file, Entry.Cuff cuff, Map<Long, Truth> truth, Map<Long, double[]> terms) {}

  private TrackingFit() {}

  /** The settings that all the patients give. */
  public static Map<String, String> fit(Path data) throws IOException {
    return fit(patients(data));
  }

  static void score(Path data, Scorecard card) throws IOException {
    List<Patient> patients = patients(data);
    Map<Patient, Agreement> tracked = new LinkedHashMap<>();
    Map<Patient, Agreement> withoutArrival = new LinkedHashMap<>();
    Agreement pooled = new Agreement();
    DoubleStream.Builder within = DoubleStream.builder();
    for (Patient patient : patients) {
      Map<String, String> fitted =
          fit(patients.stream().filter(other -> !other.equals(patient)).toList());
      Map<Long, Result> estimates = estimates(patient.file(), patient.cuff(), fitted);
      withoutArrival.put(patient, withoutArrival(patient, fitted));
      Agreement own = new Agreement();
      patient
          .truth()
          .forEach(
              (tick, truth) -> {
                Result estimate = estimates.get(tick);
                double systolic = estimate == null ? Double.NaN : estimate.number(Part.SYSTOLIC);
                own.add(truth.systolic(), systolic);
                if (estimate != null) {
                  pooled.add(truth.systolic(), systolic);
                  within.add(
                      Math.abs(systolic - truth.systolic()) <= 2 * estimate.number(Part.UNCERTAINTY)
                          ? 100
                          : 0);
                }
              });
      tracked.put(patient, own);
    }
    row(
        card,
        "all three sets",
        patients,
        tracked,
        0.9,
        "MAE 10% below holding, ≥ 80% with a value");
    SETS.forEach(
        set ->
            row(
                card,
                set,
                patients.stream().filter(patient -> patient.set().equals(set)).toList(),
                tracked,
                1,
                "not worse than holding"));
    row(
        card,
        "all three sets without arrival time, as on two devices",
        patients,
        withoutArrival,
        1,
        "not worse than holding");
    double[] losses =
        tracked.entrySet().stream()
            .mapToDouble(own -> own.getValue().meanAbsoluteError() - holding(own.getKey(), tracked))
            .toArray();
    long worse = Arrays.stream(losses).filter(loss -> loss > 0).count();
    double worst = Stats.quantile(losses, 1);
    card.add(
        "`bp-tracking`",
        "patient by patient",
        "worse than holding in %d of %d, by up to %.1f mmHg; %.0f%% of errors within twice the stated uncertainty"
            .formatted(worse, patients.size(), worst, Stats.mean(within.build().toArray())),
        Double.NaN,
        "",
        "never worse than holding",
        worse == 0);
    card.plot("bp-tracking", "bp-tracking, systolic", "mmHg", pooled);
  }

  /** The other terms keep their coefficients, as they do in the product. */
  private static Agreement withoutArrival(Patient patient, Map<String, String> fitted)
      throws IOException {
    Map<String, String> settings = new HashMap<>(fitted);
    settings.put(TrackedPressure.ARRIVAL.key(), "0");
    Map<Long, Result> estimates = estimates(patient.file(), patient.cuff(), settings);
    Agreement agreement = new Agreement();
    patient
        .truth()
        .forEach(
            (tick, truth) ->
                agreement.add(
                    truth.systolic(),
                    Optional.ofNullable(estimates.get(tick))
                        .map(estimate -> estimate.number(Part.SYSTOLIC))
                        .orElse(Double.NaN)));
    return agreement;
  }

  private static void row(
      Scorecard card,
      String name,
      List<Patient> patients,
      Map<Patient, Agreement> tracked,
      double share,
      String target) {
    Function<Patient, Agreement> own = patient -> Objects.requireNonNull(tracked.get(patient));
    double error =
        Stats.mean(Stats.of(patients, patient -> own.apply(patient).meanAbsoluteError()));
    double held = Stats.mean(Stats.of(patients, patient -> holding(patient, tracked)));
    double covered = Stats.mean(Stats.of(patients, patient -> own.apply(patient).coveredPercent()));
    card.add(
        "`bp-tracking`",
        "%s, %d patients".formatted(name, patients.size()),
        "systolic MAE %.2f mmHg".formatted(error),
        covered,
        "holding the cuff value: %.2f".formatted(held),
        target,
        error <= share * held && (share == 1 || covered >= 80));
  }

  /** Over the very ticks that have an estimate. */
  private static double holding(Patient patient, Map<Patient, Agreement> tracked) {
    return Stats.mean(
        Stats.of(
            Objects.requireNonNull(tracked.get(patient)).pairs(),
            pair -> Math.abs(pair.reference() - patient.cuff().systolicMmHg())));
  }

  /** Least absolute errors, with each patient weighing the same. */
  private static Map<String, String> fit(List<Patient> patients) {
    List<double[]> rows = new ArrayList<>();
    List<Truth> changes = new ArrayList<>();
    DoubleStream.Builder shares = DoubleStream.builder();
    for (Patient patient : patients) {
      patient
          .terms()
          .forEach(
              (tick, terms) -> {
                Truth truth = Objects.requireNonNull(patient.truth().get(tick));
                rows.add(terms);
                changes.add(
                    new Truth(
                        truth.systolic() - patient.cuff().systolicMmHg(),
                        truth.diastolic() - patient.cuff().diastolicMmHg()));
                shares.add(1.0 / patient.terms().size() / patients.size());
              });
    }
    double[] weights = shares.build().toArray();
    double[] coefficients =
        Regression.leastAbsolute(
            rows.toArray(double[][]::new),
            Stats.of(changes, Truth::systolic),
            weights,
            Regression.filled(TERMS.size(), PENALTY),
            1);
    double[][] systolic =
        rows.stream()
            .map(row -> new double[] {Regression.dot(row, coefficients)})
            .toArray(double[][]::new);
    Map<String, String> settings = new LinkedHashMap<>();
    IntStream.range(0, TERMS.size())
        .forEach(
            i ->
                settings.put(
                    TERMS.get(i).key(), Decimals.rounded(coefficients[i], 2).toPlainString()));
    double diastolic =
        Regression.leastAbsolute(
            systolic, Stats.of(changes, Truth::diastolic), weights, new double[1], 1)[0];
    settings.put(
        TrackedPressure.DIASTOLIC.key(),
        Decimals.rounded(Math.max(0, Math.min(1, diastolic)), 2).toPlainString());
    return settings;
  }

  private static List<Patient> patients(Path data) throws IOException {
    List<Patient> patients = new ArrayList<>();
    for (String set : SETS) {
      for (Path file : DataFiles.list(data, set, ".hea")) {
        NavigableMap<Long, Truth> truth = new TreeMap<>();
        Entry.Cuff cuff = truth(file, truth);
        // The model is linear, so the product itself shows each term when the others are 0.
        Map<Long, double[]> terms = new TreeMap<>();
        for (int i = 0; i < TERMS.size(); i++) {
          int term = i;
          Map<String, String> probe =
              TERMS.stream()
                  .collect(
                      Collectors.toMap(
                          Setting::key,
                          setting ->
                              setting.equals(TERMS.get(term)) ? Double.toString(PROBE) : "0"));
          estimates(file, cuff, probe)
              .forEach(
                  (tick, result) ->
                      terms.computeIfAbsent(tick, key -> new double[TERMS.size()])[term] =
                          (result.number(Part.SYSTOLIC) - cuff.systolicMmHg()) / PROBE);
        }
        terms.keySet().retainAll(truth.keySet());
        patients.add(new Patient(set, file, cuff, truth, terms));
      }
    }
    return patients;
  }

  /**
   * Gives the first real cuff reading, or else the line's first 30 s, and puts the rest in truth.
   */
  private static Entry.Cuff truth(Path file, NavigableMap<Long, Truth> truth) throws IOException {
    Path readings = DataFiles.sibling(file, ".hea", "_cuff.csv");
    if (Files.exists(readings)) {
      DataFiles.rows(readings)
          .forEach(
              row ->
                  truth.put(
                      Ticks.at(Span.micros(DataFiles.number(row, "time_s"))) - 1,
                      new Truth(
                          DataFiles.number(row, "systolic"), DataFiles.number(row, "diastolic"))));
      Map.Entry<Long, Truth> first = truth.pollFirstEntry();
      return new Entry.Cuff(
          Ticks.span(first.getKey()).endUs(),
          first.getValue().systolic(),
          first.getValue().diastolic(),
          "");
    }
    try (Replay replay = Replay.of(file, Signal.ABP)) {
      replay.results(Replay.only(ArterialPressure.METHOD), Quantity.BLOOD_PRESSURE).stream()
          .filter(result -> result.absence() == null)
          .forEach(
              result ->
                  truth.put(
                      Ticks.at(result.span().startUs()),
                      new Truth(result.number(Part.SYSTOLIC), result.number(Part.DIASTOLIC))));
    }
    long end = truth.firstKey() + 3;
    List<Truth> opening = List.copyOf(truth.headMap(end).values());
    truth.headMap(end).clear();
    return new Entry.Cuff(
        Ticks.span(end).startUs(),
        Stats.mean(Stats.of(opening, Truth::systolic)),
        Stats.mean(Stats.of(opening, Truth::diastolic)),
        "");
  }

  private static Map<Long, Result> estimates(
      Path file, Entry.Cuff cuff, Map<String, String> settings) throws IOException {
    try (Replay replay = Replay.of(file, Signal.PPG, Signal.ECG)) {
      return replay
          .given(cuff)
          .results(
              Replay.only(TrackedPressure.METHOD).with(settings), Quantity.BLOOD_PRESSURE_ESTIMATE)
          .stream()
          .filter(result -> result.absence() == null)
          .collect(Collectors.toMap(result -> Ticks.at(result.span().startUs()), result -> result));
    }
  }
}
