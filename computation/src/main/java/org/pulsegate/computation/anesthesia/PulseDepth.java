package org.pulsegate.computation.anesthesia;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.pulsegate.computation.analysis.Analyzer;
import org.pulsegate.computation.analysis.Episode;
import org.pulsegate.computation.analysis.Method;
import org.pulsegate.computation.analysis.Setting;
import org.pulsegate.computation.analysis.Settings;
import org.pulsegate.computation.analysis.Ticks;
import org.pulsegate.computation.anesthesia.DepthInputs.Input;
import org.pulsegate.computation.beats.Beats;
import org.pulsegate.computation.signal.Absence;
import org.pulsegate.computation.signal.Entry;
import org.pulsegate.computation.signal.Part;
import org.pulsegate.computation.signal.Quantity;
import org.pulsegate.computation.signal.Result;
import org.pulsegate.computation.signal.Span;

/**
 * The two depth indices that rest on the pulse. Each y is an input over its own baseline, so no
 * sensor's gain matters.
 */
public final class PulseDepth implements Analyzer {
  private static final String ID = "depth-composite";
  private static final Setting AMPLITUDE_WEIGHT =
      Setting.number(
          ID + ".amplitude-weight",
          1,
          0.01,
          100,
          "Weight h1 of the pulse amplitude, the reference input.");
  private static final List<Term> TERMS =
      Stream.of(
              Input.SKIN_CONDUCTANCE,
              Input.SPO2,
              Input.SKIN_TEMPERATURE,
              Input.PULSE_RATE,
              Input.HEART_RATE,
              Input.VARIABILITY,
              Input.EEG)
          .map(Term::of)
          .toList();
  private static final DepthTrend COURSE =
      DepthTrend.of(
          ID, 5, Double.NaN, Double.NaN, "No range is established, so there is no default.");
  private static final Setting CONSTANTS =
      Setting.table(
          "depth-sum.k",
          "1:1:1:1:1:1",
          "six positive numbers joined by colons",
          rows ->
              rows.length == 1
                  && rows[0].length == 6
                  && Arrays.stream(rows[0]).allMatch(k -> k > 0),
          "The constants k1 to k6. Neutral.");

  public static final Method COMPOSITE =
      new Method(
          ID,
          1,
          "Composite index of anesthesia depth",
          Stream.of(
                  DepthInputs.SETTINGS,
                  List.of(AMPLITUDE_WEIGHT),
                  TERMS.stream().map(Term::constants).toList(),
                  COURSE.settings(),
                  List.of(
                      BorrowedBaseline.LIBRARY, BorrowedBaseline.MISFIT_PERCENT, EegDepth.MODEL))
              .flatMap(List::stream)
              .toList());
  public static final Method SUM =
      new Method(
          "depth-sum",
          1,
          "Anesthesia depth as a sum of three terms",
          Method.join(DepthInputs.SETTINGS, CONSTANTS));

  /** One term h (1 - exp(-k y)). */
  private record Term(Input input, Setting constants) {
    static Term of(Input input) {
      boolean weighted = input == Input.SKIN_CONDUCTANCE;
      return new Term(
          input,
          Setting.table(
              ID + "." + input.id(),
              weighted ? "0.5:1" : "",
              "h:k, with k above 0",
              rows -> rows.length == 1 && rows[0].length == 2 && rows[0][1] > 0,
              "The term of this input"
                  + (weighted ? ". Not fitted." : "; left out unless given.")));
    }
  }

  private final Episode episode;
  private final Beats beats;
  private final Settings settings;
  private final DepthInputs inputs;
  private final BorrowedBaseline borrowed;
  private final Map<Input, double[]> terms = new EnumMap<>(Input.class);
  private final double[] constants;

  public PulseDepth(Episode episode, Beats beats) {
    this.episode = episode;
    this.beats = beats;
    settings = episode.settings();
    inputs = new DepthInputs(episode, beats);
    borrowed = new BorrowedBaseline(settings, inputs);
    constants = settings.table(CONSTANTS)[0];
    TERMS.forEach(
        term ->
            Stream.of(settings.table(term.constants()))
                .filter(row -> row[0] != 0)
                .forEach(row -> terms.put(term.input(), row)));
  }

  /**
   * The settings under which the composite is the pulse's size alone, as a library's curves are.
   */
  public static Map<String, String> amplitudeAlone() {
    Map<String, String> changes =
        new HashMap<>(Map.of(DepthInputs.WINDOW_S.key(), "10", BorrowedBaseline.LIBRARY.key(), ""));
    TERMS.forEach(term -> changes.put(term.constants().key(), "0:1"));
    return changes;
  }

  @Override
  public List<Result> results(Span tick) {
    List<Result> results = new ArrayList<>();
    for (Span span : beats.ppgSlots(tick, Ticks.SECONDS)) {
      Entry.Marker induction = inputs.induction(span.endUs()).orElse(null);
      results.add(
          start(Quantity.ANESTHESIA_DEPTH, COMPOSITE, span)
              .attempt(result -> composite(result, tick, induction)));
      if (induction != null) {
        results.add(
            start(Quantity.ANESTHESIA_DEPTH_SUM, SUM, span)
                .using(induction)
                .attempt(result -> sum(result, tick, inputs.baseline(induction))));
      }
    }
    return results;
  }

  private Result.Builder start(Quantity quantity, Method method, Span span) {
    return beats.citePpg(episode.result(quantity, method, span), span);
  }

  private Result composite(Result.Builder result, Span tick, Entry.@Nullable Marker induction) {
    result.note("100 is awake, and the index rises with depth.");
    if (borrowed.isOn()
        && (induction == null
            || inputs
                .during(inputs.baseline(induction), tick)
                .amplitudeIn(inputs.baseline(induction))
                .isEmpty())) {
      // It gets no verdict on its range, so that nothing can raise an alert from it.
      return beats
          .citePpg(result, Span.before(300 * Span.SECOND_US, 300))
          .value(borrowed.index(tick, result));
    }
    if (induction == null) {
      throw Absence.needs("No baseline: no recent induction event has been recorded.").raised();
    }
    Span baseline = inputs.baseline(induction);
    double index = index(result.using(induction), tick, baseline);
    COURSE.markStability(
        episode,
        tick,
        at ->
            at.endUs() <= induction.timeUs()
                ? Double.NaN
                : episode
                    .result(Quantity.ANESTHESIA_DEPTH, COMPOSITE, at)
                    .attempt(earlier -> earlier.value(index(earlier, at, baseline)))
                    .number(),
        result);
    COURSE.markRange(settings, index, result);
    return result.value(index);
  }

  /** T = 100 A / Ao, where A = h1 y1 + the sum of h (1 - exp(-k y)). */
  private double index(Result.Builder result, Span tick, Span baseline) {
    double awake = settings.number(AMPLITUDE_WEIGHT);
    double now = awake * inputs.amplitude(tick, baseline, result);
    for (Map.Entry<Input, double[]> term : terms.entrySet()) {
      double relative = inputs.relative(term.getKey(), tick, baseline, result);
      if (!Double.isNaN(relative)) {
        double[] weightAndDecay = term.getValue();
        awake += weightAndDecay[0] * (1 - Math.exp(-weightAndDecay[1]));
        now += weightAndDecay[0] * (1 - Math.exp(-weightAndDecay[1] * relative));
      }
    }
    if (awake <= 0) {
      throw Absence.notApplicable("The weights leave the baseline at or below 0.").raised();
    }
    return 100 * now / awake;
  }

  private Result sum(Result.Builder result, Span tick, Span baseline) {
    double[] relatives = {
      inputs.amplitude(tick, baseline, result)
          * inputs.relative(Input.PULSE_RATE, tick, baseline, result),
      inputs.relative(Input.SKIN_CONDUCTANCE, tick, baseline, result),
      inputs.relative(Input.SPO2, tick, baseline, result)
    };
    if (Double.isNaN(relatives[0])) {
      throw Absence.needs("No baseline: there was no pulse rate before induction.").raised();
    }
    List<Part> parts = List.of(Part.T1, Part.T2, Part.T3);
    double total = 0;
    for (int i = 0; i < relatives.length; i++) {
      if (!Double.isNaN(relatives[i])) {
        double term = (relatives[i] - constants[2 * i]) / constants[2 * i + 1];
        result.part(parts.get(i), term);
        total += term;
      }
    }
    return result
        .note("With neutral constants, 0 is awake and each term is a relative change.")
        .value(total);
  }
}
