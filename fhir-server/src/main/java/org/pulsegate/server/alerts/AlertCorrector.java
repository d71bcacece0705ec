package org.pulsegate.server.alerts;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.util.List;
import org.hl7.fhir.r4.model.Observation;
import org.pulsegate.computation.alerts.Rule;
import org.pulsegate.computation.alerts.Spell;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.alerts.AlertRepository;
import org.pulsegate.persistence.alerts.FindingRepository;
import org.pulsegate.server.fhir.mapping.AlertMapper;

/**
 * Changes an alert after an entry or a reading behind it was corrected or withdrawn. The caller
 * holds the alert's lock.
 */
@ApplicationScoped
public class AlertCorrector {
  @Inject private AlertRepository alerts;
  @Inject private AlertService alertService;
  @Inject private FindingRepository findings;
  @Inject private SharedAlertService shared;

  /** Returns the Observation that a row is, or would have been if it shared no alert. */
  public Observation read(AlertRepository.Row row) {
    return shared.alone(row, findings.find(row.id()));
  }

  /** An alert is judged by the rule that raised it, which may since have changed or gone. */
  public static Rule ruleOf(AlertRepository.Row row, Observation alert, List<Rule> current) {
    String text = AlertMapper.ruleText(alert);
    AlertKey key = AlertKey.of(row);
    return current.stream()
        .filter(rule -> rule.track().equals(row.track()) && rule.text().equals(text))
        .findFirst()
        .orElseGet(
            () ->
                Rule.parse(key.ruleName(), text)
                    .get(key.side())
                    .with(row.track(), series -> series));
  }

  /** Retracts an alert that the corrected values no longer support. */
  public void retract(AlertRepository.Row row) {
    long startUs = Span.micros(read(row).getEffectivePeriod().getStart().toInstant());
    alertService.retract(
        moved(row, startUs),
        alert ->
            alert
                .addNote()
                .setText(
                    "It was false: the reading or the event that raised it has been corrected"
                        + " or withdrawn."));
  }

  /**
   * Updates an alert that the corrected values still support. One that stays active is not sent
   * again, since that would page a second time.
   *
   * @param takesEnd whether to adopt the end that was found, even if that makes it active again
   * @param untilUs up to when the values reach
   */
  public void restate(
      AlertRepository.Row row, Rule rule, Spell found, boolean takesEnd, long untilUs) {
    restate(row, AlertMapper.of(rule, found.evidence(), ""), found, takesEnd, untilUs);
  }

  /** The same, with the evidence already mapped. */
  public void restate(
      AlertRepository.Row row, Observation evidence, Spell found, boolean takesEnd, long untilUs) {
    Observation alert = read(row);
    AlertRepository.Row kept = moved(row, found.startUs());
    AlertRepository.Row next =
        takesEnd && !AlertMapper.wasEndedByNoReading(alert)
            ? kept.ended(found.endUs(), found.settledUs())
            : kept;

    if (row.isOpen() && next.isOpen()) {
      alertService.restate(next, stored -> AlertMapper.restate(stored, evidence));
    } else if (next.isOpen()) {
      alertService.change(
          next.audience() == AlertRepository.Audience.NOBODY
              ? next.to(AlertRepository.Audience.UNDECIDED)
              : next,
          untilUs,
          stored -> AlertMapper.reopen(AlertMapper.restate(stored, evidence)));
    } else {
      alertService.change(next, untilUs, stored -> AlertMapper.restate(stored, evidence));
    }
  }

  /** Gives an alert's row another start, without changing its Observation. */
  AlertRepository.Row moved(AlertRepository.Row row, long startUs) {
    AlertRepository.Row moved =
        new AlertRepository.Row(
            row.id(),
            row.associationId(),
            row.track(),
            startUs,
            Math.max(startUs, row.endUs()),
            Math.max(startUs, row.settledUs()),
            row.audience());
    if (!moved.equals(row)) {
      shared.lock(row);
      alerts.put(moved);
    }
    return moved;
  }
}
