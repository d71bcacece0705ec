package org.pulsegate.computation.anesthesia;

import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.pulsegate.computation.analysis.Episode;
import org.pulsegate.computation.analysis.Memo;
import org.pulsegate.computation.analysis.Setting;
import org.pulsegate.computation.analysis.Settings;
import org.pulsegate.computation.analysis.Ticks;
import org.pulsegate.computation.beats.Beat;
import org.pulsegate.computation.beats.Beats;
import org.pulsegate.computation.beats.EcgBeat;
import org.pulsegate.computation.beats.Pulse;
import org.pulsegate.computation.beats.Reanchoring;
import org.pulsegate.computation.dsp.Stats;
import org.pulsegate.computation.signal.Absence;
import org.pulsegate.computation.signal.Entry;
import org.pulsegate.computation.signal.Event;
import org.pulsegate.computation.signal.Named;
import org.pulsegate.computation.signal.Result;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;

/** The inputs y1 to y7 of the depth indices, each relative to its mean before induction. */
final class DepthInputs {
  static final Setting BASELINE_S =
      Setting.whole(
          "depth.baseline-s",
          300,
          30,
          1800,
          "Seconds before induction that make the baseline. Our choice.");
  static final Setting WINDOW_S =
      Setting.whole(
          "depth.window-s",
          30,
          10,
          300,
          "Seconds over which each input is averaged. Our choice: several breaths.");
  static final Setting MAX_HOURS =
      Setting.number(
          "depth.max-hours",
          24,
          1,
          72,
          "Hours after induction for which its baseline is used. Our choice.");
  static final List<Setting> SETTINGS = List.of(BASELINE_S, WINDOW_S, MAX_HOURS);

  private static final int BASELINE_BEATS = 10;
  private static final int STEADY_S = 60;
  private static final double STEADY_SHARE = 0.15;
  private static final long SETTLING_US = 300 * Span.SECOND_US;

  /** What can be measured. The first three all stand for y1, the best first. */
  enum Input implements Named {
    PERFUSION(Signal.PERFUSION_INDEX),
    LIGHT(Signal.PPG_INFRARED),
    AMPLITUDE(Signal.PPG),
    SKIN_CONDUCTANCE(Signal.SKIN_CONDUCTANCE),
    SPO2(Signal.SPO2),
    SKIN_TEMPERATURE(Signal.SKIN_TEMPERATURE),
    PULSE_RATE(Signal.PPG),
    HEART_RATE(Signal.ECG),
    VARIABILITY(Signal.ECG),
    EEG(Signal.EEG);

    private final Signal signal;

    Input(Signal signal) {
      this.signal = signal;
    }
  }

  private static final Absence SENSOR_CHANGED =
      Absence.needs(
          "No baseline: the pulse sensor has changed since induction, and could not be anchored to"
              + " the old one.");

  private final Episode episode;
  private final Beats beats;
  private final Settings settings;

  /** The ECG and the EEG can come from any device, since neither is timed against the pulse. */
  private final Beats patient;

  private final EegDepth eeg;
  private final Map<Beats, DepthInputs> ofEarlier = new HashMap<>();
  private final Map<Input, Memo<Double>> means = new EnumMap<>(Input.class);

  DepthInputs(Episode episode, Beats beats) {
    this.episode = episode;
    this.beats = beats;
    settings = episode.settings();
    patient = episode.sources().ofPatient().map(Beats::new).orElse(beats);
    eeg = new EegDepth(patient.episode());
  }

  /** The induction whose baseline holds at a time. */
  Optional<Entry.Marker> induction(long nowUs) {
    return episode
        .latest(Event.INDUCTION, nowUs)
        .filter(event -> Span.seconds(nowUs - event.timeUs()) <= settings.number(MAX_HOURS) * 3600);
  }

  Span baseline(Entry.Marker induction) {
    return Span.before(induction.timeUs(), settings.number(BASELINE_S));
  }

  Span window(Span tick) {
    return Span.before(tick.endUs(), settings.number(WINDOW_S));
  }

  /** The best measure of pulse size that a span has; empty if it has too few clean pulses. */
  Optional<Input> amplitudeIn(Span span) {
    return Stream.of(Input.PERFUSION, Input.LIGHT, Input.AMPLITUDE)
        .filter(input -> mean(input, span) > 0)
        .findFirst();
  }

  /** The inputs of the sensor that was on during the baseline; these, if none was. */
  DepthInputs during(Span baseline, Span tick) {
    return amplitudeIn(baseline).isPresent()
        ? this
        : beats
            .reanchoring()
            .earlier(baseline, tick.endUs())
            .map(earlier -> of(earlier).during(baseline, tick))
            .orElse(this);
  }

  /** y1 over its baseline. Unlike the other inputs it is never held, since it carries the index. */
  double amplitude(Span tick, Span baseline, Result.Builder result) {
    Input input = amplitudeIn(baseline).orElse(null);
    if (input == null) {
      return reanchored(tick, baseline, result);
    }
    cite(input, baseline, result);
    return currentAmplitude(input, tick, result) / mean(input, baseline);
  }

  /** The earlier sensor's y1 at the handover, times this sensor's change since. */
  private double reanchored(Span tick, Span baseline, Result.Builder result) {
    Reanchoring.Anchor anchor =
        beats
            .reanchoring()
            .anchor(baseline, tick.endUs(), SENSOR_CHANGED, result)
            .orElseThrow(
                () ->
                    Absence.needs("No baseline: there were too few clean pulses before induction.")
                        .raised());
    if (!anchor.isExact()) {
      requireSteady(anchor, tick, result);
    }
    Input input = amplitudeIn(anchor.after()).orElseThrow(SENSOR_CHANGED::raised);
    cite(input, anchor.after(), result);
    return of(anchor.earlier())
            .amplitude(Span.before(anchor.before().endUs(), Ticks.SECONDS), baseline, result)
        * currentAmplitude(input, tick, result)
        / mean(input, anchor.after());
  }

  /**
   * A pulse's size can swing by a third from one half minute to the next, and all later values
   * would be off by as much. So two sensors that were never on together are joined only if it was
   * steady on each.
   */
  private void requireSteady(Reanchoring.Anchor anchor, Span tick, Result.Builder result) {
    Span before = Span.before(anchor.before().endUs(), STEADY_S);
    Span after = before.shifted(anchor.after().startUs() - before.startUs());
    if (hidesAnEvent(anchor) || !of(anchor.earlier()).isSteady(before, result)) {
      throw SENSOR_CHANGED.raised();
    }
    if (after.endUs() > tick.endUs()) {
      throw Reanchoring.UNDER_WAY.raised();
    }
    if (!isSteady(after, result)) {
      throw SENSOR_CHANGED.raised();
    }
  }

  private boolean isSteady(Span span, Result.Builder result) {
    Input input = amplitudeIn(span).orElse(Input.AMPLITUDE);
    cite(input, span, result);
    double[] sizes = Stats.of(Ticks.slots(span, Ticks.SECONDS), tick -> mean(input, tick));
    return Stats.count(sizes) == sizes.length
        && Stats.range(sizes) <= STEADY_SHARE * Stats.mean(sizes);
  }

  /**
   * Depth changes fastest after induction and after surgery, so a gap then cannot be taken as flat.
   */
  private boolean hidesAnEvent(Reanchoring.Anchor anchor) {
    return anchor.after().startUs() - anchor.before().endUs() > Ticks.LENGTH_US
        && Stream.of(Event.INDUCTION, Event.SURGERY_END)
            .flatMap(event -> episode.latest(event, anchor.after().endUs()).stream())
            .anyMatch(event -> event.timeUs() > anchor.before().endUs() - SETTLING_US);
  }

  private DepthInputs of(Beats earlier) {
    return ofEarlier.computeIfAbsent(earlier, key -> new DepthInputs(earlier.episode(), earlier));
  }

  double currentAmplitude(Input input, Span tick, Result.Builder result) {
    cite(input, window(tick), result);
    double now = mean(input, window(tick));
    if (Double.isNaN(now + mean(input, tick))) {
      throw Absence.poorSignal("The PPG shows too few clean pulses.").raised();
    }
    if (input == Input.AMPLITUDE) {
      result.note(
          "Taken from a trace that a monitor may have rescaled, which hides changes of pulse"
              + " size.");
    }
    return now;
  }

  /**
   * An input over its baseline; NaN if it had none. One that drops out is held, so nothing jumps.
   */
  double relative(Input input, Span tick, Span baseline, Result.Builder result) {
    DepthInputs then = input == Input.PULSE_RATE ? during(baseline, tick) : this;
    double awake = then.mean(input, baseline);
    if (!(awake > 0)) {
      return Double.NaN;
    }
    then.cite(input, baseline, result);
    Span at = tick;
    while (at.endUs() > baseline.endUs() && !isComparable(input, baseline, window(at))) {
      at = at.shifted(-Ticks.LENGTH_US);
    }
    if (!at.equals(tick)) {
      result.note(
          "Filled in: the " + input.id() + " input has dropped out, and its last value is held.");
    }
    if (at.endUs() <= baseline.endUs()) {
      return 1;
    }
    cite(input, window(at), result);
    return mean(input, window(at)) / awake;
  }

  /** Skin readings depend on the sensor and its place, so another sensor's count as a dropout. */
  private boolean isComparable(Input input, Span baseline, Span window) {
    return !Double.isNaN(mean(input, window))
        && ((input != Input.SKIN_CONDUCTANCE && input != Input.SKIN_TEMPERATURE)
            || episode.sources().isOneSensor(input.signal, baseline, window));
  }

  double mean(Input input, Span span) {
    // Room for every tick of a case, so that looking back over a long dropout reads nothing twice.
    int capacity =
        input.compareTo(Input.AMPLITUDE) <= 0
            ? 256
            : (int) (settings.number(MAX_HOURS) * 3600 / Ticks.SECONDS) + 8;
    return means
        .computeIfAbsent(
            input, key -> episode.memo(capacity, window -> measure(key, window)).keptWhileRead())
        .get(span);
  }

  private void cite(Input input, Span span, Result.Builder result) {
    if (input.signal == Signal.PPG) {
      beats.citePpg(result, span);
    } else {
      Episode source =
          input.signal == Signal.ECG || input == Input.EEG ? patient.episode() : episode;
      result.reading(
          source
              .sources()
              .inputs(
                  input.signal,
                  input == Input.EEG ? EegDepth.samplesFor(span) : Beats.samplesFor(span)));
    }
  }

  private double measure(Input input, Span span) {
    return switch (input) {
      case LIGHT ->
          pulseMean(
              beats.pulses(Signal.PPG_INFRARED, span),
              span,
              shape -> shape.amplitude() / -shape.mean());
      case AMPLITUDE -> pulseMean(beats.ppg(span), span, Pulse.Shape::amplitude);
      case PULSE_RATE -> 60 / Stats.mean(Stats.of(beats.ppg(span), Beat::intervalS));
      case HEART_RATE -> 60 / Stats.mean(Stats.of(patient.ecg(span), Beat::intervalS));
      case VARIABILITY -> variabilityS(patient.ecg(span));
      case EEG ->
          Stats.mean(
              LongStream.range(
                      Ticks.at(Math.max(patient.episode().sources().firstUs(), span.startUs())),
                      Ticks.at(span.endUs()))
                  .mapToDouble(tick -> eeg.index(Ticks.span(tick)))
                  .toArray());
      default -> episode.mean(input.signal, span);
    };
  }

  private double pulseMean(List<Pulse> pulses, Span span, ToDoubleFunction<Pulse.Shape> measure) {
    double[] values = Pulse.measure(pulses, measure);
    return values.length < (span.lengthS() > settings.number(WINDOW_S) ? BASELINE_BEATS : 2)
        ? Double.NaN
        : Stats.mean(values);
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
