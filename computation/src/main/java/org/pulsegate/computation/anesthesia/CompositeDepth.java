package org.pulsegate.computation.anesthesia;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.pulsegate.computation.analysis.Analyzer;
import org.pulsegate.computation.analysis.Episode;
import org.pulsegate.computation.analysis.Memo;
import org.pulsegate.computation.analysis.Method;
import org.pulsegate.computation.analysis.Setting;
import org.pulsegate.computation.analysis.Settings;
import org.pulsegate.computation.analysis.Ticks;
import org.pulsegate.computation.beats.Beat;
import org.pulsegate.computation.beats.Beats;
import org.pulsegate.computation.beats.EcgBeat;
import org.pulsegate.computation.beats.Pulse;
import org.pulsegate.computation.dsp.Stats;
import org.pulsegate.computation.signal.Absence;
import org.pulsegate.computation.signal.Entry;
import org.pulsegate.computation.signal.Event;
import org.pulsegate.computation.signal.Quantity;
import org.pulsegate.computation.signal.Result;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;

/**
 * Depth as T = 100 A / Ao, where A = h1 y1 + the sum of h (1 - exp(-k y)) over the other inputs.
 * Each y is an input over its own baseline, so no sensor's gain matters and Ao is a constant.
 */
public final class CompositeDepth implements Analyzer {
  private static final String ID = "depth-composite";
  private static final Setting BASELINE_S =
      Setting.whole(
          ID + ".baseline-s",
          300,
          30,
          1800,
          "Seconds before induction that make the baseline. Our choice.");
  private static final Setting WINDOW_S =
      Setting.whole(
          ID + ".window-s",
          30,
          10,
          300,
          "Seconds over which each input is averaged. Our choice: several breaths.");
  private static final Setting MAX_HOURS =
      Setting.number(
          ID + ".max-hours",
          24,
          1,
          72,
          "Hours after induction for which its baseline is used. Our choice.");
  private static final Setting AMPLITUDE_WEIGHT =
      Setting.number(
          ID + ".amplitude-weight",
          1,
          0.01,
          100,
          "Weight h1 of the pulse amplitude, the reference input.");
  private static final List<Term> TERMS =
      List.of(
          Term.of(Signal.SKIN_CONDUCTANCE, 0.5),
          Term.of(Signal.SPO2, 0),
          Term.of(Signal.SKIN_TEMPERATURE, 0),
          Term.of(Signal.PULSE_RATE, 0),
          Term.of(Signal.ECG, 0));

  public static final Method METHOD =
      new Method(
          ID,
          1,
          "Composite index of anesthesia depth",
          Stream.concat(
                  Stream.of(BASELINE_S, WINDOW_S, MAX_HOURS, AMPLITUDE_WEIGHT),
                  TERMS.stream().flatMap(term -> Stream.of(term.weight(), term.decay())))
              .toList());

  private static final int BASELINE_BEATS = 10;

  /** One saturating term. The ECG's input is its beat-to-beat variability. */
  private record Term(Signal signal, Setting weight, Setting decay) {
    static Term of(Signal signal, double weight) {
      String name = signal == Signal.ECG ? "variability" : signal.id();
      return new Term(
          signal,
          Setting.number(
              ID + "." + name + "-weight",
              weight,
              0,
              100,
              "Weight h of the " + name + " term. Not fitted" + (weight == 0 ? ": neutral." : ".")),
          Setting.number(
              ID + "." + name + "-decay",
              1,
              0.01,
              100,
              "Constant k of the " + name + " term. Neutral."));
    }
  }

  /** An input's mean, and the window that it was last measured in. */
  private record Level(double value, Span window) {}

  private final Episode episode;
  private final Beats beats;
  private final Settings settings;
  private final Memo<double[]> amplitudes;
  private final Map<Term, Memo<Double>> means = new LinkedHashMap<>();

  public CompositeDepth(Episode episode, Beats beats) {
    this.episode = episode;
    this.beats = beats;
    settings = episode.settings();
    amplitudes = episode.memo(2, span -> Pulse.measure(beats.ppg(span), Pulse.Shape::amplitude));
    int ticks = (int) Ticks.at(Span.micros(settings.number(MAX_HOURS) * 3600)) + 8;
    for (Term term : TERMS) {
      if (settings.number(term.weight()) > 0) {
        means.put(term, episode.memo(ticks, span -> mean(term.signal(), span)));
      }
    }
  }

  @Override
  public List<Result> results(Span tick) {
    return episode.covered(Signal.PPG, tick).map(span -> depth(span, tick)).stream().toList();
  }

  private Result depth(Span span, Span tick) {
    Span window = window(tick);
    Result.Builder result =
        episode
            .result(Quantity.ANESTHESIA_DEPTH, METHOD, span)
            .reading(Signal.PPG, Beats.samplesFor(window));
    Entry.Marker induction = episode.latest(Event.INDUCTION, span.endUs()).orElse(null);
    if (induction == null
        || Span.seconds(span.endUs() - induction.timeUs()) > settings.number(MAX_HOURS) * 3600) {
      return result.absent(
          Absence.needs("No baseline: no recent induction event has been recorded."));
    }
    result.using(induction);
    Span baseline = Span.before(induction.timeUs(), settings.number(BASELINE_S));
    double[] awake = amplitudes.get(baseline);
    if (awake.length < BASELINE_BEATS) {
      return result.absent(
          Absence.needs("No baseline: there were too few clean pulses before induction."));
    }
    result.reading(Signal.PPG, Beats.samplesFor(baseline));
    if (beats.ppg(span).stream().filter(Pulse::isClean).count() < 2) {
      return result.absent(Absence.poorSignal("The PPG shows too few clean pulses."));
    }
    double baselineSum = settings.number(AMPLITUDE_WEIGHT);
    double sum =
        baselineSum
            * Stats.mean(Pulse.measure(beats.ppg(window), Pulse.Shape::amplitude))
            / Stats.mean(awake);
    for (Map.Entry<Term, Memo<Double>> input : means.entrySet()) {
      Term term = input.getKey();
      double awakeLevel = input.getValue().get(baseline);
      if (awakeLevel > 0) {
        Level now = lastLevel(input.getValue(), tick, new Level(awakeLevel, baseline));
        baselineSum += saturating(term, 1);
        sum += saturating(term, now.value() / awakeLevel);
        Signal read = term.signal() == Signal.PULSE_RATE ? Signal.PPG : term.signal();
        result.reading(read, baseline).reading(read, now.window());
        if (!now.window().equals(window)) {
          result.note(
              "The " + term.signal().id() + " input has dropped out; its last value is held.");
        }
      }
    }
    return result
        .note(
            "100 is awake, and the index rises with depth. A monitor that rescales its PPG hides"
                + " the change.")
        .value(100 * sum / baselineSum);
  }

  private Span window(Span tick) {
    return Span.before(tick.endUs(), settings.number(WINDOW_S));
  }

  private double saturating(Term term, double relative) {
    return settings.number(term.weight())
        * (1 - Math.exp(-settings.number(term.decay()) * relative));
  }

  /** An input that drops out is held, since leaving its term out would make the index jump. */
  private Level lastLevel(Memo<Double> input, Span tick, Level awake) {
    for (Span at = tick; at.endUs() > awake.window().endUs(); at = at.shifted(-Ticks.LENGTH_US)) {
      double value = input.get(window(at));
      if (!Double.isNaN(value)) {
        return new Level(value, window(at));
      }
    }
    return awake;
  }

  private double mean(Signal signal, Span span) {
    return switch (signal) {
      case PULSE_RATE -> 60 / Stats.mean(Stats.of(beats.ppg(span), Beat::intervalS));
      case ECG -> variabilityS(beats.ecg(span));
      default -> Stats.mean(episode.perSecond(signal, span));
    };
  }

  /** The root mean square of successive differences between normal intervals. */
  private static double variabilityS(List<EcgBeat> beats) {
    return Math.sqrt(
        Stats.mean(
            IntStream.range(2, beats.size())
                .filter(i -> beats.subList(i - 2, i + 1).stream().allMatch(Beat::isClean))
                .mapToDouble(
                    i -> Math.pow(beats.get(i).intervalS() - beats.get(i - 1).intervalS(), 2))
                .toArray()));
  }
}
