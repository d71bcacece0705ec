package org.pulsegate.computation.vascular;

import java.time.Instant;
import java.time.OffsetDateTime;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.DoubleStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.pulsegate.computation.analysis.Analyzer;
import org.pulsegate.computation.analysis.Archive;
import org.pulsegate.computation.analysis.Episode;
import org.pulsegate.computation.analysis.Figure;
import org.pulsegate.computation.analysis.Memo;
import org.pulsegate.computation.analysis.Method;
import org.pulsegate.computation.analysis.Setting;
import org.pulsegate.computation.analysis.Settings;
import org.pulsegate.computation.analysis.Site;
import org.pulsegate.computation.analysis.Ticks;
import org.pulsegate.computation.beats.Beats;
import org.pulsegate.computation.dsp.Stats;
import org.pulsegate.computation.signal.Absence;
import org.pulsegate.computation.signal.Decimals;
import org.pulsegate.computation.signal.Entry;
import org.pulsegate.computation.signal.Event;
import org.pulsegate.computation.signal.Part;
import org.pulsegate.computation.signal.Quantity;
import org.pulsegate.computation.signal.Result;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;

/**
 * Measures by one method on a schedule or on demand, at the first still moment, and follows the
 * trend.
 */
public final class VascularAge implements Analyzer {
  private static final Setting EVERY_MIN =
      Setting.whole(
          "vascular.every-min", 10, 1, 60, "Minutes between measurements. From US 2002/0072860.");
  private static final Setting MOTION_LIMIT =
      Setting.number(
          "vascular.motion-limit",
          Double.NaN,
          0,
          1e9,
          "A mean of `motion` above this is not still. Its scale is the sensor's, so there is no"
              + " default.");
  private static final Setting COMPARE_WITH =
      new Setting(
          "vascular.compare-with",
          "",
          "a time such as 2026-03-01T08:00:00Z",
          text -> OffsetDateTime.parse(text).toInstant().toString(),
          "Gives the change, and its rate, since the first measurement in the day after this"
              + " time.");
  private static final Setting CHANGE_YEARS =
      Setting.number(
          "vascular.change-years",
          5,
          0.1,
          100,
          "A change from the measurement before for which a cause is sought. Our choice.");
  private static final Setting CAUSE_MIN =
      Setting.whole(
          "vascular.cause-min",
          60,
          1,
          1440,
          "Minutes for which an event can be that cause. Our choice.");

  static final List<Setting> SETTINGS =
      Stream.of(
              List.of(EVERY_MIN, MOTION_LIMIT, Site.AGE, COMPARE_WITH, CHANGE_YEARS, CAUSE_MIN),
              Basal.SETTINGS,
              LifeEvents.METHOD.settings())
          .flatMap(List::stream)
          .toList();

  private static final long DAY_US = 86_400 * Span.SECOND_US;

  /** The averaged beat of a still tick. */
  private record Still(Span tick, Span span, Signal signal, AveragedBeat beat) {}

  /** A measurement of this episode, or one from the archive, which then has a source to cite. */
  private record Past(long timeUs, double years, boolean basal, @Nullable String source) {}

  private final Episode episode;
  private final Beats beats;
  private final Settings settings;
  private final Method method;
  private final Basal basal;
  private final long slotUs;
  private final Memo<Optional<Still>> stills;
  private final Memo<Optional<Still>> firstStills;
  private final Memo<Boolean> basalTicks;

  public VascularAge(Episode episode, Beats beats, Method method) {
    this.episode = episode;
    this.beats = beats;
    this.method = method;
    settings = episode.settings();
    basal = new Basal(episode);
    slotUs = settings.whole(EVERY_MIN) * 60L * Span.SECOND_US;
    stills = episode.memo(400, this::still);
    firstStills = episode.memo(10_000, this::firstStill);
    basalTicks =
        episode.memo(10_000, tick -> basal.holdsAt(tick, at -> stills.get(at).isPresent()));
  }

  @Override
  public List<Result> results(Span tick) {
    long slotStartUs = tick.startUs() / slotUs * slotUs;
    long askedUs =
        episode
            .latest(Event.VASCULAR_MEASUREMENT, tick.endUs())
            .map(Entry::timeUs)
            .filter(us -> us > tick.startUs() - slotUs)
            .orElse(slotStartUs);
    Optional<Still> found =
        LongStream.of(slotStartUs, Math.max(0, askedUs))
            .mapToObj(sinceUs -> firstStill(new Span(sinceUs, tick.endUs())))
            .flatMap(Optional::stream)
            .filter(still -> still.tick().equals(tick))
            .findFirst();
    if (found.isPresent()) {
      Result result = measure(found.get(), builder -> follow(found.get(), builder));
      return result.number(Part.BASAL) == 1
          ? List.of(result, basalMean(found.get(), result))
          : List.of(result);
    }
    Span slot = new Span(slotStartUs, slotStartUs + slotUs);
    if (slot.endUs() != tick.endUs() || firstStills.get(slot).isPresent()) {
      return List.of();
    }
    return signal(slot)
        .flatMap(
            signal ->
                episode
                    .covered(signal, slot)
                    .map(
                        span ->
                            episode
                                .result(Quantity.VASCULAR_AGE, method, span)
                                .reading(signal, span)
                                .absent(
                                    Absence.poorSignal(
                                        "There was no still moment with clean pulses."))))
        .stream()
        .toList();
  }

  @Override
  public List<Figure> figures(Result result, Archive published) {
    return result.quantity() == Quantity.VASCULAR_AGE
            && result.method().equals(method.id())
            && result.value() != null
        ? AveragedBeat.figure(
                beats,
                result.inputs().get(0).signal(),
                Ticks.span(Ticks.at(result.span().startUs())))
            .stream()
            .toList()
        : List.of();
  }

  @Override
  public long afterglowUs() {
    return slotUs;
  }

  private Optional<Signal> signal(Span span) {
    Signal pleth = beats.pleth(span);
    boolean hasPleth = episode.covered(pleth, span).isPresent();
    if (method.equals(AgeMethods.SHAPE)) {
      return episode.published(pleth, span).map(covered -> pleth);
    }
    boolean wanted =
        !hasPleth || settings.isOn(AgeMethods.WITH_PPG) || !settings.uses(AgeMethods.SHAPE);
    return Stream.of(Signal.ABP, Signal.TONOMETER, pleth)
        .filter(signal -> wanted && episode.published(signal, span).isPresent())
        .findFirst();
  }

  private Optional<Still> still(Span tick) {
    if (settings.isSet(MOTION_LIMIT)
        && episode.mean(Signal.MOTION, tick) > settings.number(MOTION_LIMIT)) {
      return Optional.empty();
    }
    return signal(tick)
        .flatMap(
            signal ->
                AveragedBeat.of(beats, signal, tick)
                    .map(
                        beat ->
                            new Still(
                                tick, episode.covered(signal, tick).orElseThrow(), signal, beat)));
  }

  private Optional<Still> firstStill(Span span) {
    return LongStream.rangeClosed(Ticks.at(span.startUs()), Ticks.at(span.endUs() - 1))
        .mapToObj(tick -> stills.get(Ticks.span(tick)))
        .flatMap(Optional::stream)
        .findFirst();
  }

  private Result measure(Still still, Consumer<Result.Builder> extras) {
    return episode
        .result(Quantity.VASCULAR_AGE, method, still.span())
        .reading(still.signal(), Beats.samplesFor(still.tick()))
        .attempt(
            result -> {
              extras.accept(result);
              return method.equals(AgeMethods.SHAPE)
                  ? AgeMethods.byShape(episode, still.beat(), result)
                  : AgeMethods.byPressure(
                      episode, still.signal(), still.span(), still.beat(), result);
            });
  }

  private double years(Still still) {
    return measure(still, result -> {}).number();
  }

  /** Adds what a measurement means beside the earlier ones. */
  private void follow(Still still, Result.Builder result) {
    long nowUs = still.tick().startUs();
    double years = years(still);
    if (Double.isNaN(years)) {
      return;
    }
    result.flag(Part.BASAL, basalTicks.get(still.tick()));
    if (settings.isSet(COMPARE_WITH)) {
      long fromUs = episode.timeUs(Instant.parse(settings.text(COMPARE_WITH)));
      history(new Span(fromUs, Math.min(nowUs, fromUs + DAY_US)), nowUs).stream()
          .findFirst()
          .ifPresent(
              then -> {
                Optional.ofNullable(then.source()).ifPresent(result::using);
                result
                    .part(Part.CHANGE, years - then.years())
                    .part(
                        Part.CHANGE_RATE,
                        (years - then.years()) * DAY_US / (nowUs - then.timeUs()));
              });
    }
    own(new Span(nowUs - 2 * slotUs, nowUs), nowUs)
        .reduce((earlier, later) -> later)
        .map(last -> years - last.years())
        .filter(change -> Math.abs(change) >= settings.number(CHANGE_YEARS))
        .ifPresent(
            change ->
                result.note(
                    "A change of %s years, %s."
                        .formatted(
                            Decimals.rounded(change, 1),
                            new LifeEvents(episode)
                                .cause(
                                    Span.before(
                                        still.tick().endUs(), 60.0 * settings.whole(CAUSE_MIN)),
                                    result))));
  }

  private Result basalMean(Still still, Result latest) {
    long nowUs = still.tick().startUs();
    long startUs = basal.periodStartUs(nowUs);
    Result.Builder result =
        episode
            .result(Quantity.VASCULAR_AGE_BASAL, method, still.span())
            .reading(still.signal(), new Span(startUs, still.span().endUs()));
    List<Past> all =
        history(new Span(basal.periodStartUs(startUs - 1), nowUs), nowUs).stream()
            .filter(Past::basal)
            .toList();
    all.stream().map(Past::source).filter(Objects::nonNull).forEach(result::using);
    double[] current =
        DoubleStream.concat(
                all.stream().filter(past -> past.timeUs() >= startUs).mapToDouble(Past::years),
                DoubleStream.of(latest.number()))
            .toArray();
    all.stream()
        .filter(past -> past.timeUs() < startUs)
        .mapToDouble(Past::years)
        .average()
        .ifPresent(before -> result.part(Part.CHANGE, Stats.mean(current) - before));
    return result
        .note("The mean of this period's basal measurements so far.")
        .part(Part.MEASUREMENTS, current.length)
        .value(Stats.mean(current));
  }

  /** This episode's scheduled measurements in a span, reading nothing from a time on. */
  private Stream<Past> own(Span span, long nowUs) {
    return LongStream.rangeClosed(
            Math.max(0, span.startUs()) / slotUs, Math.floorDiv(span.endUs() - 1, slotUs))
        .mapToObj(
            slot -> firstStills.get(new Span(slot * slotUs, Math.min(nowUs, (slot + 1) * slotUs))))
        .flatMap(Optional::stream)
        .filter(still -> span.contains(still.tick().startS()))
        .map(
            still ->
                new Past(still.tick().startUs(), years(still), basalTicks.get(still.tick()), null))
        .filter(past -> !Double.isNaN(past.years()));
  }

  /** As {@link #own}, after the archive's from before this episode. */
  private List<Past> history(Span span, long nowUs) {
    Stream<Past> archived =
        episode
            .archive()
            .find(Quantity.VASCULAR_AGE, new Span(span.startUs(), Math.min(0, span.endUs())))
            .stream()
            .filter(item -> item.result().method().equals(method.id()))
            .map(
                item ->
                    new Past(
                        item.span().startUs(),
                        item.result().number(),
                        item.result().number(Part.BASAL) == 1,
                        item.source()));
    return Stream.concat(archived, own(span, nowUs)).toList();
  }
}
