package org.pulsegate.computation.recovery;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.pulsegate.computation.analysis.Analyzer;
import org.pulsegate.computation.analysis.Episode;
import org.pulsegate.computation.analysis.Memo;
import org.pulsegate.computation.analysis.Method;
import org.pulsegate.computation.analysis.Setting;
import org.pulsegate.computation.analysis.Settings;
import org.pulsegate.computation.analysis.Ticks;
import org.pulsegate.computation.beats.Beats;
import org.pulsegate.computation.dsp.Stats;
import org.pulsegate.computation.recovery.Spectrum.Band;
import org.pulsegate.computation.signal.Absence;
import org.pulsegate.computation.signal.Entry;
import org.pulsegate.computation.signal.Event;
import org.pulsegate.computation.signal.Part;
import org.pulsegate.computation.signal.Quantity;
import org.pulsegate.computation.signal.Result;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;

/** LF and HF power each minute, and how far they have climbed to their plateau since surgery. */
public final class Recovery implements Analyzer {
  private static final String ID = "recovery-saturation";
  private static final Setting THRESHOLD =
      Setting.number(
          ID + ".threshold",
          0.7,
          0.3,
          0.95,
          "Share of the plateau above which the patient counts as recovered. From EP 1 175 864.");
  private static final Setting PLATEAU_ERROR =
      Setting.number(
          ID + ".plateau-error",
          0.25,
          0.01,
          1,
          "Widest 95% range of the fitted plateau, as a share of it, that allows a verdict. Our"
              + " choice.");
  private static final Setting LEAST_MINUTES =
      Setting.whole(
          ID + ".least-minutes",
          15,
          4,
          240,
          "Fewest spectra, one a minute, that are fitted. Our choice: three windows that share no"
              + " beats.");
  private static final Setting LEAST_PLATEAU =
      Setting.number(
          ID + ".least-plateau-ms2",
          10,
          0,
          10_000,
          "A plateau below this power counts as suppressed, not recovered. Our choice.");
  private static final Setting MAX_HOURS =
      Setting.whole(
          ID + ".max-hours",
          12,
          1,
          48,
          "Hours after the end of surgery for which recovery is followed. Our choice.");

  public static final Method SPECTRUM =
      new Method("hrv-welch", 1, "Power spectrum of the beat intervals", List.of());
  public static final Method SATURATION =
      new Method(
          ID,
          1,
          "Recovery by the saturation of LF and HF power",
          List.of(THRESHOLD, PLATEAU_ERROR, LEAST_MINUTES, LEAST_PLATEAU, MAX_HOURS));

  private static final int STEP_S = 60;
  private static final int WINDOW_S = 300;

  private record Point(double sinceS, Spectrum spectrum) {}

  private final Episode episode;
  private final Settings settings;
  private final Memo<Variability> windows;

  public Recovery(Episode episode, Beats beats) {
    this.episode = episode;
    settings = episode.settings();
    windows =
        episode.memo(settings.whole(MAX_HOURS) * 60 + 10, window -> Variability.of(beats, window));
  }

  @Override
  public List<Result> results(Span tick) {
    List<Result> results = new ArrayList<>();
    for (Span slot : Ticks.slots(tick, STEP_S)) {
      for (Signal signal : List.of(Signal.ECG, Signal.PPG)) {
        Optional<Span> covered = episode.covered(signal, slot);
        if (covered.isPresent()) {
          results.addAll(minute(signal, covered.get(), Span.before(slot.endUs(), WINDOW_S)));
          break;
        }
      }
    }
    return results;
  }

  @Override
  public long afterglowUs() {
    return STEP_S * Span.SECOND_US;
  }

  private List<Result> minute(Signal present, Span span, Span window) {
    Variability now =
        window.startUs() < 0
            ? new Variability(present, null, Absence.notYet("A spectrum needs 5 minutes of beats."))
            : windows.get(window);
    Signal source = now.spectrum() == null ? present : now.source();
    return List.of(
        power(Quantity.HRV_LF, Band.LF, source, now, span, window),
        power(Quantity.HRV_HF, Band.HF, source, now, span, window),
        recovery(source, now, span, window));
  }

  private Result power(
      Quantity quantity, Band band, Signal source, Variability now, Span span, Span window) {
    Result.Builder result =
        episode.result(quantity, SPECTRUM, span).reading(source, Beats.samplesFor(window));
    Spectrum spectrum = now.spectrum();
    if (spectrum == null) {
      return result.absent(now.absence());
    }
    return result
        .part(Part.PEAK_FREQUENCY, spectrum.peakHz(band))
        .part(Part.TOTAL_POWER, spectrum.power(Band.TOTAL))
        .value(spectrum.power(band));
  }

  private Result recovery(Signal source, Variability now, Span span, Span window) {
    Result.Builder result = episode.result(Quantity.RECOVERY, SATURATION, span);
    Entry.Marker end = surgeryEnd(span.endUs());
    if (end == null) {
      return result
          .reading(source, span)
          .absent(Absence.needs("No recent end of surgery has been recorded."));
    }
    result
        .using(end)
        .reading(source, Beats.samplesFor(window.hull(new Span(end.timeUs(), window.endUs()))));
    Spectrum present = now.spectrum();
    if (present == null) {
      return result.absent(now.absence());
    }
    List<Point> points = pointsSince(end.timeUs(), window, source);
    if (points.size() < settings.whole(LEAST_MINUTES)) {
      return result.absent(
          Absence.notYet(
              "The recovery curve needs %d minutes of spectra after the end of surgery, and has %d."
                  .formatted(settings.whole(LEAST_MINUTES), points.size())));
    }
    double degree = Double.POSITIVE_INFINITY;
    double timeS = 0;
    for (Band band : List.of(Band.LF, Band.HF)) {
      SaturationFit fit =
          SaturationFit.of(
              Stats.of(points, Point::sinceS),
              Stats.of(points, point -> point.spectrum().power(band)),
              (double) WINDOW_S / STEP_S);
      if (!fit.rises() || fit.plateau() < settings.number(LEAST_PLATEAU)) {
        return result.absent(
            Absence.notYet(band + " power has not been seen to rise since the end of surgery."));
      }
      if (fit.plateauError() > settings.number(PLATEAU_ERROR)) {
        return result.absent(
            Absence.notYet("The data do not yet pin down the plateau of " + band + " power."));
      }
      double share = present.power(band) / fit.plateau();
      result.part(band == Band.LF ? Part.LF : Part.HF, 100 * share);
      degree = Math.min(degree, share);
      timeS = Math.max(timeS, fit.timeToS(settings.number(THRESHOLD)));
    }
    return result
        .part(Part.TIME_TO_RECOVERY, timeS / 60)
        .part(Part.RECOVERED, degree > settings.number(THRESHOLD) ? 1 : 0)
        .value(100 * degree);
  }

  /** The end of the latest operation, unless it is long past or another has begun. */
  private Entry.@Nullable Marker surgeryEnd(long nowUs) {
    long inductionUs =
        episode.latest(Event.INDUCTION, nowUs).map(Entry::timeUs).orElse(Long.MIN_VALUE);
    return episode
        .latest(Event.SURGERY_END, nowUs)
        .filter(
            end ->
                end.timeUs() >= inductionUs
                    && Span.seconds(nowUs - end.timeUs()) <= settings.whole(MAX_HOURS) * 3600)
        .orElse(null);
  }

  /** Pulse intervals carry more HF power than R-R intervals, so one curve takes one source. */
  private List<Point> pointsSince(long endUs, Span last, Signal source) {
    long stepUs = STEP_S * Span.SECOND_US;
    List<Point> points = new ArrayList<>();
    for (long back = Math.floorDiv(last.startUs() - Math.max(0, endUs), stepUs);
        back >= 0;
        back--) {
      Span window = last.shifted(-back * stepUs);
      Variability variability = windows.get(window);
      Spectrum spectrum = variability.spectrum();
      if (spectrum != null && variability.source() == source) {
        points.add(new Point(Span.seconds(window.startUs() - endUs) + WINDOW_S / 2.0, spectrum));
      }
    }
    return points;
  }
}
