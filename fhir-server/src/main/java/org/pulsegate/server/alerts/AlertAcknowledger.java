package org.pulsegate.server.alerts;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.transaction.Transactional;
import java.util.Comparator;
import java.util.List;
import java.util.function.Consumer;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Reference;
import org.pulsegate.adapters.recording.TextFiles;
import org.pulsegate.persistence.alerts.AlertRepository;
import org.pulsegate.persistence.alerts.AlertRepository.Audience;
import org.pulsegate.persistence.alerts.AlertRepository.Row;
import org.pulsegate.persistence.alerts.FindingRepository;
import org.pulsegate.persistence.alerts.FindingRepository.Finding;
import org.pulsegate.persistence.db.DatabaseClock;
import org.pulsegate.server.fhir.mapping.AlertMapper;
import org.pulsegate.server.support.RequestException;

/** Records what people do with an alert. */
@ApplicationScoped
public class AlertAcknowledger {
  @Inject private AlertRepository alerts;
  @Inject private FindingRepository findings;
  @Inject private AlertService alertService;
  @Inject private SharedAlertService shared;
  @Inject private AlertWriter writer;
  @Inject private DatabaseClock clock;

  /**
   * Records that someone has seen an alert. With {@code end} it also ends the alert, for when no
   * data ever will.
   */
  @Transactional
  public void acknowledge(String id, Reference who, boolean end) {
    List<Row> unlocked = rows(id);
    unlocked.stream()
        .map(Row::associationId)
        .sorted(Comparator.nullsFirst(Comparator.naturalOrder()))
        .forEach(alerts::lock);
    shared.lock(unlocked.get(0));
    List<Row> rows = rows(id);
    List<Row> ending = rows.stream().filter(row -> end && row.isOpen()).toList();
    long nowUs = clock.nowUs();
    Consumer<Observation> seen = alert -> AlertMapper.acknowledge(alert, who, nowUs);
    if (!findings.of(id).isEmpty()) {
      Observation alert = writer.read(id);
      seen.accept(alert);
      if (writer.put(alert)
          && ending.isEmpty()
          && rows.stream().anyMatch(row -> row.audience() == Audience.SUBSCRIBERS)) {
        writer.announce(id, AlertWriter.Told.EVERYBODY);
      }
    } else if (ending.isEmpty()) {
      alertService.change(rows.get(0), rows.get(0).startUs(), seen);
    }
    for (Row row : ending) {
      alertService.change(
          row.ended(nowUs, nowUs),
          row.startUs(),
          seen.andThen(
              alert ->
                  alert
                      .addNote()
                      .setText("It was ended by " + who.getDisplay() + ", not by a reading.")));
    }
  }

  private List<Row> rows(String id) {
    List<Row> rows = findings.of(id).stream().map(Finding::row).toList();
    return rows.isEmpty()
        ? List.of(
            alerts
                .find(id)
                .filter(row -> findings.find(id).isEmpty())
                .orElseThrow(() -> RequestException.notFound("the alert " + TextFiles.excerpt(id))))
        : rows;
  }
}
