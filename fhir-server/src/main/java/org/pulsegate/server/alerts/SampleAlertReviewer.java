package org.pulsegate.server.alerts;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.util.List;
import java.util.function.BiFunction;
import org.pulsegate.computation.alerts.Point;
import org.pulsegate.computation.alerts.Rule;
import org.pulsegate.computation.alerts.Series;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.alerts.AlertRepository;
import org.pulsegate.persistence.association.Association;
import org.pulsegate.persistence.samples.ChunkRepository;

/**
 * Reviews an alert on a device's own readings after the sender has corrected or withdrawn one of
 * them. It runs before the readings are evaluated, so that no alert is raised a second time.
 */
@ApplicationScoped
class SampleAlertReviewer {
  @Inject private AlertRepository alerts;
  @Inject private ChunkRepository chunks;
  @Inject private AlertService alertService;
  @Inject private AlertCorrector corrector;

  /**
   * Returns whether any of the known alerts was reviewed.
   *
   * @param span the samples that are about to be watched
   * @param points those of a signal from a time to the span's end
   */
  boolean review(
      Association association,
      List<Rule> rules,
      Span span,
      List<AlertRepository.Row> known,
      BiFunction<Signal, Long, List<Point>> points) {
    boolean reviewed = false;
    for (AlertRepository.Row row : known) {
      for (Rule rule : rules) {
        if (rule.track().equals(row.track())
            && isCorrected(association, rule, row, span)
            && alertService.stands(row)) {
          reviewOne(
              association,
              AlertCorrector.ruleOf(row, corrector.read(row), rules),
              row,
              span,
              points);
          reviewed = true;
        }
      }
    }
    return reviewed;
  }

  private void reviewOne(
      Association association,
      Rule rule,
      AlertRepository.Row row,
      Span span,
      BiFunction<Signal, Long, List<Point>> points) {
    long fromUs = Math.min(row.startUs(), span.startUs());
    List<AlertRepository.Row> around = alerts.of(association.id(), fromUs - rule.reachUs());
    BiFunction<Series, Long, List<Point>> values =
        (series, sinceUs) ->
            DeviceReadings.signal(rule, series)
                .map(one -> points.apply(one, sinceUs))
                .orElse(List.of());
    AlertEvidence.of(row, earlier -> PulseFallback.changes(rule, values, fromUs, earlier), around)
        .ifPresentOrElse(
            found ->
                corrector.restate(
                    row,
                    rule,
                    found,
                    (!found.isOpen() || span.endUs() == association.span().endUs())
                        && AlertEvidence.hasRoom(row, found, around),
                    span.endUs()),
            () -> corrector.retract(row));
  }

  private boolean isCorrected(
      Association association, Rule rule, AlertRepository.Row row, Span span) {
    long fromUs = Math.max(span.startUs(), row.startUs());
    long untilUs = Math.min(span.endUs() - 1, row.settledUs()) + 1;
    return fromUs < untilUs
        && rule.clauses().stream()
            .flatMap(clause -> PulseFallback.sources(clause.series()))
            .flatMap(series -> DeviceReadings.signal(rule, series).stream())
            .flatMap(
                signal ->
                    chunks
                        .readAllRevisions(association.deviceId(), signal, new Span(fromUs, untilUs))
                        .stream())
            .anyMatch(chunk -> chunk.revision() > 0);
  }
}
