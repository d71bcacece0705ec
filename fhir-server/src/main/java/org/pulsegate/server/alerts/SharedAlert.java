package org.pulsegate.server.alerts;

import java.util.ArrayList;
import java.util.List;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Reference;
import org.pulsegate.persistence.alerts.AlertRepository.Audience;
import org.pulsegate.persistence.alerts.AlertRepository.Row;
import org.pulsegate.server.fhir.mapping.AlertMapper;

/**
 * The findings that make up one alert. It lasts from the first one's start to the last one's end.
 *
 * @param parts at least one with evidence; the first of those gives the alert its message
 */
record SharedAlert(String id, List<Part> parts) {
  /** A finding, and the Observation that it would have been alone. */
  record Part(Row row, Observation alone) {
    /** One that only carries an alert on at the next device has none. */
    boolean hasEvidence() {
      return AlertMapper.hasEvidence(alone);
    }
  }

  /** The times and the audience of the whole. */
  Row row() {
    List<Row> rows = parts.stream().map(Part::row).toList();
    return new Row(
        id,
        null,
        rows.get(0).track(),
        rows.stream().mapToLong(Row::startUs).min().orElseThrow(),
        rows.stream().mapToLong(Row::endUs).max().orElseThrow(),
        rows.stream().mapToLong(Row::settledUs).max().orElseThrow(),
        rows.stream().anyMatch(one -> one.audience() == Audience.SUBSCRIBERS)
            ? Audience.SUBSCRIBERS
            : Audience.NOBODY);
  }

  /** Brings the alert's Observation in line with its findings. */
  void describe(Observation alert) {
    Row whole = row();
    if (whole.isOpen() && alert.getEffectivePeriod().hasEnd()) {
      AlertMapper.reopen(alert);
    }
    List<Part> proven = parts.stream().filter(Part::hasEvidence).toList();
    AlertMapper.adopt(
        alert,
        proven.stream()
            .filter(part -> part.row().id().equals(id))
            .findFirst()
            .orElse(proven.get(0))
            .alone());
    List<Reference> cited = new ArrayList<>();
    parts.stream()
        .flatMap(part -> part.alone().getDerivedFrom().stream())
        .forEach(
            source -> {
              if (cited.stream().noneMatch(source::equalsDeep)) {
                cited.add(source);
              }
            });
    alert.setDerivedFrom(cited);

    // Subscribers find a unit's alerts by the device, so it must be one that is still on the
    // patient.
    List<Part> current =
        parts.stream().filter(part -> part.row().endUs() == whole.endUs()).toList();
    List<Reference> devices =
        (whole.isOpen() ? current : parts)
            .stream()
                .map(Part::alone)
                .filter(Observation::hasDevice)
                .map(Observation::getDevice)
                .toList();
    if (!devices.isEmpty() && devices.stream().noneMatch(alert.getDevice()::equalsDeep)) {
      alert.setDevice(devices.get(devices.size() - 1));
    }
    alert.getNote().removeIf(AlertMapper::explainsEnd);
    if (!whole.isOpen()) {
      current.get(current.size() - 1).alone().getNote().stream()
          .filter(AlertMapper::explainsEnd)
          .forEach(alert::addNote);
    }
    AlertMapper.update(alert, whole);
  }
}
