package org.pulsegate.server.alerts.entered;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Observation;
import org.pulsegate.computation.alerts.Clause;
import org.pulsegate.computation.alerts.Point;
import org.pulsegate.computation.alerts.Rule;
import org.pulsegate.computation.alerts.Series;
import org.pulsegate.computation.alerts.Spell;
import org.pulsegate.computation.signal.Quantity;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.alerts.CuffQueue;
import org.pulsegate.persistence.alerts.WrittenVitalRepository.Vital;
import org.pulsegate.persistence.association.Association;
import org.pulsegate.server.alerts.RuleSet;
import org.pulsegate.server.alerts.Source;
import org.pulsegate.server.alerts.SourceReader;
import org.pulsegate.server.fhir.format.Fhir;
import org.pulsegate.server.fhir.mapping.AlertMapper;

/**
 * What a patient's carers and live devices give for the rules, by our clock. It is valid for one
 * transaction.
 */
final class StayValues {
  /** How far a writer's clock may be ahead of ours. */
  private static final long AHEAD_US = 60 * Span.SECOND_US;

  /** A device on the patient. The lag is our time less its own. */
  record Device(Association association, long lagUs) {
    Span span() {
      return association.span().shifted(lagUs);
    }
  }

  private final List<Vital> vitals;
  private final List<CuffQueue.Reading> cuffs;
  private final List<Device> devices;
  private final SourceReader reader;
  private final long nowUs;
  private final Map<Span, Map<Device, SourceReader.Reading>> read = new HashMap<>();

  StayValues(
      List<Vital> vitals,
      List<CuffQueue.Reading> cuffs,
      List<Device> devices,
      SourceReader reader,
      long nowUs) {
    this.vitals = vitals;
    this.cuffs = cuffs;
    this.devices = devices;
    this.reader = reader;
    this.nowUs = nowUs;
  }

  /** The written values of a series, earliest first. A pulse counts as a heart rate. */
  List<Point> written(Series series) {
    List<String> names = Source.feeding(series).map(Series::name).toList();
    Stream<Point> points =
        series.quantity() == Quantity.BLOOD_PRESSURE
            ? cuffs.stream()
                .map(
                    one ->
                        new Point(
                            one.timeUs(),
                            Point.ALONE,
                            CuffSeries.value(series, one),
                            one.source(),
                            false))
            : vitals.stream()
                .filter(one -> names.contains(one.quantity()))
                .map(
                    one ->
                        new Point(
                            one.timeUs(),
                            Point.ALONE,
                            one.value(),
                            one.resource() + "/_history/" + one.version(),
                            false));
    return points.filter(point -> !Double.isNaN(point.value())).toList();
  }

  /** Whether a written value in a span meets one of a rule's clauses. */
  boolean hasAbnormalWritten(Rule rule, Span span) {
    return rule.clauses().stream()
        .anyMatch(
            clause ->
                written(clause.series()).stream()
                    .anyMatch(
                        point ->
                            point.timeUs() >= span.startUs()
                                && point.timeUs() < span.endUs()
                                && RuleSet.mayMeet(clause, point)));
  }

  /** The time of the last written value that a rule names; 0 if there is none. */
  long lastWrittenUs(Rule rule) {
    return rule.clauses().stream()
        .flatMap(clause -> written(clause.series()).stream())
        .mapToLong(Point::timeUs)
        .max()
        .orElse(0);
  }

  /** Gives a rule all written values, and those of the devices within a span. */
  Merged merge(Rule rule, Span span) {
    return new Merged(rule, span);
  }

  /** One rule's values, and where each came from. */
  final class Merged {
    private final Rule rule;
    private final Span span;
    private final Map<Series, List<Point>> merged = new HashMap<>();
    private final IdentityHashMap<Point, Source> origins = new IdentityHashMap<>();

    private Merged(Rule rule, Span span) {
      this.rule = rule;
      this.span = span;
    }

    List<Point> points(Series series, long sinceUs) {
      return merged
          .computeIfAbsent(series, key -> StaySeries.of(rule, series, sources(series)))
          .stream()
          .filter(point -> point.timeUs() >= sinceUs)
          .toList();
    }

    /** Maps what a walk over these values found, and cites each device's samples. */
    Observation describe(Spell spell) {
      List<Source> from =
          spell.evidence().stream()
              .map(point -> Objects.requireNonNull(origins.get(point)))
              .toList();
      Observation alert =
          AlertMapper.of(
              rule.with(rule.track(), series -> seen(series, from)), spell.evidence(), "");
      for (int i = 0; i < from.size(); i++) {
        Association association = from.get(i).association();
        for (Device device : devices) {
          if (association != null && device.association().id() == association.id()) {
            from.get(i).cite(alert, spell.evidence().get(i), spell.startUs(), device.lagUs());
            Fhir.labelled(
                AlertMapper.on(association.deviceId(), alert),
                association.isSimulated() && !alert.getMeta().hasSecurity());
          }
        }
      }
      return alert;
    }

    private Series seen(Series series, List<Source> from) {
      return from.get(rule.clauses().stream().map(Clause::series).toList().indexOf(series))
          .series();
    }

    private List<Source> sources(Series series) {
      List<Source> sources = new ArrayList<>();
      // A normal value that is dated in the future must not end an active alert.
      sources.add(
          new Source(
              null,
              null,
              series,
              written(series).stream()
                  .filter(
                      point ->
                          point.timeUs() <= nowUs + AHEAD_US
                              || rule.clauses().stream()
                                  .anyMatch(
                                      clause ->
                                          clause.series().equals(series)
                                              && RuleSet.mayMeet(clause, point)))
                  .toList()));
      for (Device device : devices) {
        if (device.span().overlaps(span)) {
          read.computeIfAbsent(span, key -> new HashMap<>())
              .computeIfAbsent(
                  device, key -> reader.of(device.association(), span.shifted(-device.lagUs())))
              .sources(rule, series)
              .forEach(
                  source ->
                      sources.add(
                          source.with(
                              source.points().stream()
                                  .map(
                                      point ->
                                          new Point(
                                              point.timeUs() + device.lagUs(),
                                              point.sinceUs() == Point.ALONE
                                                  ? Point.ALONE
                                                  : point.sinceUs() + device.lagUs(),
                                              point.value(),
                                              point.source(),
                                              point.estimate()))
                                  .toList())));
        }
      }
      sources.forEach(source -> source.points().forEach(point -> origins.put(point, source)));
      return sources;
    }
  }
}
