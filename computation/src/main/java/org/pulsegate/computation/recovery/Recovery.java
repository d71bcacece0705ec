package org.pulsegate.computation.recovery;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.pulsegate.computation.analysis.Analyzer;
import org.pulsegate.computation.analysis.Archive;
import org.pulsegate.computation.analysis.Episode;
import org.pulsegate.computation.analysis.Figure;
import org.pulsegate.computation.analysis.Method;
import org.pulsegate.computation.analysis.Settings;
import org.pulsegate.computation.analysis.Ticks;
import org.pulsegate.computation.beats.Beats;
import org.pulsegate.computation.recovery.Spectrum.Band;
import org.pulsegate.computation.signal.Absence;
import org.pulsegate.computation.signal.Entry;
import org.pulsegate.computation.signal.Event;
import org.pulsegate.computation.signal.Part;
import org.pulsegate.computation.signal.Quantity;
import org.pulsegate.computation.signal.Result;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;

/**
 * LF and HF power each minute, and the degree of recovery by each criterion that is switched on.
 */
public final class Recovery implements Analyzer {
  private static final Method SPECTRUM =
      new Method(
          "hrv-welch",
          1,
          "Power spectrum of the beat intervals or the systolic pressure",
          List.of(Spectra.SERIES));
  private static final List<Criterion> CRITERIA =
      List.of(
          new Saturation(),
          AboveReference.of(
              "recovery-ratio",
              "Recovery by the ratio of LF to HF power",
              Measure.LF_HF,
              Measure.LF),
          AboveReference.of(
              "recovery-sharpness",
              "Recovery by the sharpness of a band's peak",
              Measure.HF_SHARPNESS,
              Measure.LF_SHARPNESS),
          AboveReference.of(
              "recovery-proportion",
              "Recovery by a band's share of the power",
              Measure.HF_SHARE,
              Measure.LF_SHARE),
          new Stability());

  public static final List<Method> METHODS =
      Stream.concat(Stream.of(SPECTRUM), CRITERIA.stream().map(Criterion::method)).toList();

  private final Episode episode;
  private final Settings settings;
  private final Spectra spectra;

  public Recovery(Episode episode, Beats beats) {
    this.episode = episode;
    settings = episode.settings();
    spectra = new Spectra(episode, beats);
  }

  @Override
  public List<Result> results(Span tick) {
    if (spectra.signals().stream().noneMatch(episode.sources()::mayPublish)) {
      return List.of();
    }
    for (Span slot : Ticks.slots(tick, Ticks.MINUTE_S)) {
      for (Signal signal : spectra.signals()) {
        Optional<Span> covered = episode.covered(signal, slot);
        if (covered.isPresent()) {
          return episode.sources().publishes(signal, covered.get().endUs())
              ? minute(signal, covered.get(), Span.before(slot.endUs(), Spectra.WINDOW_S))
              : List.of();
        }
      }
    }
    return List.of();
  }

  @Override
  public List<Figure> figures(Result result, Archive published) {
    if (result.method().equals(SPECTRUM.id())) {
      return Stream.ofNullable(spectra.before(RecoveryCurve.windowEndUs(result.span())).found())
          .map(found -> found.figure("Spectrum of the 5 minutes before", result.quantity().unit()))
          .toList();
    }
    return episode
        .latest(Event.SURGERY_END, result.span().endUs())
        .filter(
            end -> result.method().equals(Saturation.ID) && result.entries().contains(end.source()))
        .stream()
        .flatMap(
            end ->
                Stream.of(Band.LF, Band.HF)
                    .flatMap(
                        band ->
                            RecoveryCurve.of(
                                result,
                                power(band),
                                band.name(),
                                end.timeUs(),
                                settings.number(Saturation.THRESHOLD),
                                published)
                                .stream()))
        .toList();
  }

  private Quantity power(Band band) {
    return spectra.ofPressure()
        ? (band == Band.LF ? Quantity.BPV_LF : Quantity.BPV_HF)
        : (band == Band.LF ? Quantity.HRV_LF : Quantity.HRV_HF);
  }

  private List<Result> minute(Signal present, Span span, Span window) {
    Variability now = spectra.before(window.endUs());
    Signal source = now.found() == null ? present : now.source();
    List<Result> results = new ArrayList<>();
    for (Band band : List.of(Band.LF, Band.HF)) {

      results.add(
          episode
              .result(power(band), SPECTRUM, span)
              .reading(source, Beats.samplesFor(window))
              .attempt(
                  result ->
                      result
                          .part(Part.PEAK_FREQUENCY, now.spectrum().peakHz(band))
                          .part(
                              spectra.ofPressure() ? Part.TOTAL_PRESSURE_POWER : Part.TOTAL_POWER,
                              now.spectrum().power(Band.TOTAL))
                          .value(now.spectrum().power(band))));
    }
    for (Criterion criterion : CRITERIA) {
      if (settings.uses(criterion.method())) {
        results.add(
            episode
                .result(Quantity.RECOVERY, criterion.method(), span)
                .reading(source, Beats.samplesFor(window))
                .attempt(result -> judge(criterion, result, source, span, window)));
      }
    }
    return results;
  }

  private Result judge(
      Criterion criterion, Result.Builder result, Signal source, Span span, Span window) {
    // The latest operation counts, unless it is long past or another has begun.
    Entry.Marker induction = episode.latest(Event.INDUCTION, span.endUs()).orElse(null);
    Entry.Marker end =
        episode
            .latest(Event.SURGERY_END, span.endUs())
            .filter(
                event ->
                    (induction == null || event.timeUs() >= induction.timeUs())
                        && Span.seconds(span.endUs() - event.timeUs())
                            <= settings.whole(Spectra.MAX_HOURS) * 3600)
            .orElseThrow(
                () -> Absence.needs("No recent end of surgery has been recorded.").raised());
    result
        .using(end)
        .reading(source, Beats.samplesFor(window.hull(new Span(end.timeUs(), window.endUs()))));
    if (window.startUs() < end.timeUs()) {
      throw Absence.notYet("A verdict needs 5 minutes of beats after the end of surgery.").raised();
    }
    boolean sameOperation =
        induction != null
            && end.timeUs() - induction.timeUs() < Duration.ofDays(1).toSeconds() * Span.SECOND_US;
    return criterion.judge(
        new Criterion.Moment(
            spectra, window.endUs(), end.timeUs(), sameOperation ? induction : null),
        settings,
        result);
  }
}
