package org.pulsegate.server.alerts;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiFunction;
import java.util.function.LongFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.pulsegate.computation.Derivation;
import org.pulsegate.computation.Methods;
import org.pulsegate.computation.alerts.Point;
import org.pulsegate.computation.alerts.Rule;
import org.pulsegate.computation.alerts.Series;
import org.pulsegate.computation.analysis.Method;
import org.pulsegate.computation.analysis.Ticks;
import org.pulsegate.computation.signal.Entry;
import org.pulsegate.computation.signal.Quantity;
import org.pulsegate.computation.signal.Result;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.alerts.AlertRepository;
import org.pulsegate.persistence.alerts.StayWatchQueue;
import org.pulsegate.persistence.association.Association;
import org.pulsegate.persistence.association.AssociationRepository;
import org.pulsegate.persistence.fhir.ObservationRepository;
import org.pulsegate.persistence.samples.DeviceClockRepository;
import org.pulsegate.server.stay.StayService;
import org.pulsegate.server.store.ResourceReader;

/** Evaluates the rules on results, in the transaction that stores them. */
@ApplicationScoped
public class ResultAlertEvaluator {
  private static final List<String> PREFERRED = Methods.all().stream().map(Method::id).toList();

  /** A little over the usual time between two results of one method. */
  private static final long FALLBACK_US = 70 * Span.SECOND_US;

  /**
   * The reference is empty until the result is read from the store.
   *
   * @param offsetUs when its association began, counted from the start of the one being evaluated
   */
  private record Item(Result result, String reference, long offsetUs) {
    Item(Result result, String reference) {
      this(result, reference, 0);
    }

    Span span() {
      return result.span().shifted(offsetUs);
    }
  }

  @Inject private AlertRepository alerts;
  @Inject private ObservationRepository observations;
  @Inject private AssociationRepository associations;
  @Inject private StayService stays;
  @Inject private StayWatchQueue stayQueue;
  @Inject private DeviceClockRepository clocks;
  @Inject private RuleResolver ruleResolver;
  @Inject private AlertService alertService;

  /**
   * Evaluates the results of some ticks.
   *
   * @param cuffs the readings up to a time of the episode, earliest first
   * @param last whether no tick follows, unless more samples come
   */
  public void watch(
      Association association,
      List<Derivation.Step> steps,
      LongFunction<List<Entry.Cuff>> cuffs,
      boolean last) {
    if (!last && steps.stream().allMatch(step -> step.results().isEmpty())) {
      return;
    }
    alerts.lock(association.id());
    long originUs = association.span().startUs();
    long toTick = steps.get(steps.size() - 1).tick() + 1;
    long firstUs =
        steps.stream()
            .flatMap(step -> step.results().stream())
            .mapToLong(result -> result.span().endUs() - 1)
            .min()
            .orElse(Ticks.span(toTick).startUs());
    Span span = new Span(firstUs, Ticks.span(toTick).startUs()).shifted(originUs);
    RuleSet.Paths paths = ruleResolver.paths(association);
    List<Rule> rules = paths.results();
    long reachUs = rules.stream().mapToLong(Rule::reachUs).max().orElse(0);
    List<AlertRepository.Row> known = alerts.of(association.id(), span.startUs() - reachUs);
    List<Item> fresh =
        steps.stream()
            .flatMap(step -> step.results().stream().map(result -> new Item(result, "")))
            .toList();
    feedJointRules(association, paths, fresh, span);
    Map<Long, List<Item>> stored = new HashMap<>();
    for (Rule rule : rules) {
      alertService.follow(
          association,
          rule,
          span,
          known,
          (series, sinceUs) -> {
            if (series.isGauge()) {
              return calibrationAges(fresh, cuffs, originUs);
            }
            List<Item> items =
                sinceUs == span.startUs()
                    ? fresh
                    : stored.computeIfAbsent(
                        toTick,
                        key ->
                            Stream.concat(
                                    inherited(association, span.startUs() - reachUs).stream(),
                                    stored(
                                        association,
                                        Ticks.at(span.startUs() - reachUs - originUs),
                                        toTick)
                                        .stream())
                                .toList());
            return points(series, AlertKey.of(rule).isDeviceCuff(), items, originUs).stream()
                .filter(point -> point.timeUs() >= sinceUs)
                .toList();
          });
    }
    if (association.isClosed() || known.stream().anyMatch(AlertRepository.Row::isOpen)) {
      alertService.conclude(
          association,
          key -> rules.stream().map(AlertKey::of).anyMatch(key::equals),
          Math.min(span.endUs(), association.span().endUs()),
          last);
    }
  }

  /** Returns a rule's values from the stored results, for a walk from a time up to a tick. */
  BiFunction<Series, Long, List<Point>> values(
      Association association,
      Rule rule,
      long fromUs,
      long toTick,
      LongFunction<List<Entry.Cuff>> cuffs) {
    long originUs = association.span().startUs();
    List<Item> items = stored(association, Ticks.at(fromUs - rule.reachUs() - originUs), toTick);
    boolean cuff = AlertKey.of(rule).isDeviceCuff();
    return (series, sinceUs) ->
        (series.isGauge()
                ? calibrationAges(items, cuffs, originUs)
                : PulseFallback.points(rule, series, one -> points(one, cuff, items, originUs)))
            .stream().filter(point -> point.timeUs() >= sinceUs).toList();
  }

  /**
   * Returns the stored results of a span, given a series and whether a cuff's are meant. They are
   * read when first asked for.
   */
  BiFunction<Series, Boolean, List<Point>> within(Association association, Span span) {
    long originUs = association.span().startUs();
    Map<Span, List<Item>> read = new HashMap<>();
    // A result is published a little after the time that it is of.
    return (series, cuff) ->
        points(
                series,
                cuff,
                read.computeIfAbsent(
                    span,
                    key ->
                        stored(
                            association,
                            Ticks.at(span.startUs() - originUs),
                            Ticks.at(span.endUs() + FALLBACK_US - originUs))),
                originUs)
            .stream()
            .filter(point -> point.timeUs() >= span.startUs() && point.timeUs() < span.endUs())
            .toList();
  }

  /** Queues the patient if new results meet a clause that another source may complete. */
  private void feedJointRules(
      Association association, RuleSet.Paths paths, List<Item> fresh, Span span) {
    long originUs = association.span().startUs();
    boolean met =
        paths.joint().stream()
            .flatMap(rule -> rule.clauses().stream())
            .anyMatch(
                clause ->
                    PulseFallback.sources(clause.series())
                        .filter(
                            series ->
                                DeviceReadings.signals(series).noneMatch(paths.signals()::contains))
                        .flatMap(
                            series ->
                                Stream.of(false, true)
                                    .flatMap(
                                        cuff -> points(series, cuff, fresh, originUs).stream()))
                        .anyMatch(point -> RuleSet.mayMeet(clause, point)));
    if (met && !associations.isRecording(association.id())) {
      stayQueue.add(
          association.patientId(),
          new StayWatchQueue.Changes(span.shifted(clocks.lagUs(association.id())), false),
          Duration.ZERO);
    }
  }

  /** What describes the patient, and not a sensor, was published by the device before this one. */
  private List<Item> inherited(Association association, long fromUs) {
    long originUs = association.span().startUs();
    if (fromUs >= originUs) {
      return List.of();
    }
    List<Item> items = new ArrayList<>();
    for (Association earlier : stays.of(association).others(association)) {
      long earlierUs = earlier.span().startUs();
      if (earlier.span().overlaps(new Span(fromUs, originUs))
          && associations.isRecording(earlier.id()) == associations.isRecording(association.id())) {
        stored(earlier, Ticks.at(fromUs - earlierUs), Ticks.at(originUs - earlierUs)).stream()
            .filter(item -> item.result().kind() == Quantity.Kind.DERIVED)
            .forEach(
                item -> items.add(new Item(item.result(), item.reference(), earlierUs - originUs)));
      }
    }
    return items;
  }

  private List<Item> stored(Association association, long fromTick, long toTick) {
    return observations.notRetracted(association.id(), fromTick, toTick).stream()
        .map(
            row ->
                new Item(
                    ResourceReader.result(row),
                    "Observation/" + row.id() + "/_history/" + row.version()))
        .toList();
  }

  /**
   * Where several methods give a quantity, the first that has a value counts. Otherwise they could
   * raise and clear an alert in turn.
   */
  private static List<Point> points(Series series, boolean cuff, List<Item> items, long originUs) {
    Quantity quantity = series.quantity();
    List<Item> own =
        items.stream()
            .filter(
                item ->
                    item.result().quantity() == quantity
                        && !item.result().isOfOneSite()
                        && (quantity != Quantity.BLOOD_PRESSURE || isCuff(item.result()) == cuff))
            .toList();
    long[] valuedUs = new long[PREFERRED.size()];
    Arrays.fill(valuedUs, Point.ALONE);
    List<Point> points = new ArrayList<>();
    for (Item item :
        own.stream()
            .sorted(
                Comparator.comparingLong((Item one) -> one.span().endUs())
                    .thenComparingInt(one -> PREFERRED.indexOf(one.result().method())))
            .toList()) {
      Result result = item.result();
      int rank = PREFERRED.indexOf(result.method());
      Point point =
          new Point(
              originUs + item.span().endUs() - 1,
              isCuff(result) ? Point.ALONE : originUs + item.span().startUs() - 1,
              series.valueOf(result),
              item.reference(),
              result.kind() == Quantity.Kind.DERIVED);
      if (IntStream.range(0, rank)
          .allMatch(better -> point.timeUs() - valuedUs[better] > FALLBACK_US)) {
        points.add(point);
      }
      if (rank >= 0 && !Double.isNaN(point.value())) {
        valuedUs[rank] = point.timeUs();
      }
    }
    return points;
  }

  private static boolean isCuff(Result result) {
    return result.isCuffReading()
        || result.inputs().stream().anyMatch(input -> input.signal() == Signal.CUFF_PRESSURE);
  }

  /** An estimate that has never had a cuff reading has no calibration to grow old. */
  private static List<Point> calibrationAges(
      List<Item> fresh, LongFunction<List<Entry.Cuff>> cuffs, long originUs) {
    return fresh.stream()
        .filter(item -> item.result().quantity() == Quantity.BLOOD_PRESSURE_ESTIMATE)
        .map(item -> item.result().span().endUs())
        .distinct()
        .sorted()
        .flatMap(
            endUs ->
                cuffs.apply(endUs).stream().reduce((earlier, later) -> later).stream()
                    .map(
                        cuff ->
                            new Point(
                                originUs + endUs - 1,
                                Point.ALONE,
                                Math.floor(Span.seconds(endUs - cuff.timeUs()) / 60),
                                cuff.source().equals(Entry.Cuff.FROM_SAMPLES) ? "" : cuff.source(),
                                false)))
        .toList();
  }
}
