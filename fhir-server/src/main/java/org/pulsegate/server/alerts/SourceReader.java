package org.pulsegate.server.alerts;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.stream.Stream;
import org.pulsegate.computation.alerts.Point;
import org.pulsegate.computation.alerts.Rule;
import org.pulsegate.computation.alerts.Rules;
import org.pulsegate.computation.alerts.Series;
import org.pulsegate.computation.analysis.Settings;
import org.pulsegate.computation.signal.Quantity;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.association.Association;
import org.pulsegate.persistence.samples.ChunkRepository;

/**
 * Reads what an association gives for a rule's series: its device's readings, or else its results.
 */
@ApplicationScoped
public class SourceReader {
  @Inject private Settings site;
  @Inject private ChunkRepository chunks;
  @Inject private ResultAlertEvaluator results;

  /**
   * Reads a span of one association's time. It keeps what it has read, for use in one transaction.
   */
  public Reading of(Association association, Span span) {
    return new Reading(association, span);
  }

  /**
   * Whether a finding was old news at a time of its device's clock, because that device had given
   * no value for the rule within a gap. Its other samples may have gone on.
   */
  boolean isStale(Association association, Rule rule, long startUs, long atUs, long gapUs) {
    long sinceUs = atUs - Math.max(gapUs, Point.HOLD_US);
    return startUs < sinceUs && !of(association, new Span(sinceUs, atUs + 1)).hasValues(rule);
  }

  /** The values of one association in one span. */
  public final class Reading {
    private final Association association;
    private final Span span;
    private final Set<Signal> signals;
    private final Map<Signal, List<Point>> read = new EnumMap<>(Signal.class);
    private final BiFunction<Series, Boolean, List<Point>> derived;

    private Reading(Association association, Span span) {
      this.association = association;
      this.span =
          new Span(
              Math.max(span.startUs(), association.span().startUs()),
              Math.min(span.endUs(), association.span().endUs()));
      signals =
          this.span.startUs() < this.span.endUs()
              ? chunks.signalsWithin(association.deviceId(), association.span())
              : Set.of();
      derived = results.within(association, span);
    }

    /**
     * A pressure can have two sources, the line and the cuff. So can a heart rate, where the pulse
     * fills its gaps.
     */
    public List<Source> sources(Rule rule, Series series) {
      List<Source> found = new ArrayList<>();
      Source.feeding(series).forEach(one -> found.addAll(direct(rule, one)));
      if (!series.equals(PulseFallback.HEART_RATE)) {
        return found;
      }
      Set<Point> counted =
          new HashSet<>(
              PulseFallback.points(
                  rule,
                  series,
                  one ->
                      found.stream()
                          .filter(source -> source.series().equals(one))
                          .flatMap(source -> source.points().stream())
                          .toList()));
      return found.stream()
          .map(source -> source.with(source.points().stream().filter(counted::contains).toList()))
          .toList();
    }

    /** Whether each of a rule's clauses has a value. */
    boolean hasValues(Rule rule) {
      return rule.clauses().stream()
          .allMatch(
              clause ->
                  sources(rule, clause.series()).stream()
                      .flatMap(source -> source.points().stream())
                      .anyMatch(point -> !Double.isNaN(point.value())));
    }

    private List<Source> direct(Rule rule, Series series) {
      List<Source> sent =
          DeviceReadings.signals(series)
              .filter(signals::contains)
              .map(
                  signal ->
                      new Source(
                          association,
                          signal,
                          series,
                          read.computeIfAbsent(signal, this::readings)))
              .toList();
      boolean fromWaves = signals.stream().anyMatch(signal -> signal.isWave() && !signal.isCoded());
      if (!sent.isEmpty()
          || !Rules.appliesToResults(rule, site)
          || (series.numeric().isPresent() && !fromWaves)) {
        return sent;
      }
      return (series.quantity() == Quantity.BLOOD_PRESSURE
              ? Stream.of(false, true)
              : Stream.of(false))
          .map(cuff -> new Source(association, null, series, derived.apply(series, cuff)))
          .toList();
    }

    private List<Point> readings(Signal signal) {
      return DeviceReadings.points(
          signal,
          chunks.read(association.deviceId(), signal, span).stream()
              .flatMap(chunk -> chunk.within(span).stream())
              .toList());
    }
  }
}
