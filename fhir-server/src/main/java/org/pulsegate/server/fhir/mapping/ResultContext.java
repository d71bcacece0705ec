package org.pulsegate.server.fhir.mapping;

import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;
import org.pulsegate.computation.signal.Named;
import org.pulsegate.computation.signal.Result;
import org.pulsegate.persistence.db.ServerIds;
import org.pulsegate.server.fhir.format.Fhir;

/**
 * The association, patient and device that results belong to.
 *
 * @param startUs the Unix time that the results' own times are relative to
 */
public record ResultContext(
    long associationId,
    String patientId,
    String deviceId,
    long startUs,
    boolean simulated,
    boolean assumedTime) {
  /** The same association, under another patient's id. */
  public ResultContext withPatient(String otherId) {
    return new ResultContext(associationId, otherId, deviceId, startUs, simulated, assumedTime);
  }

  /** Returns the id of one of this association's resources. */
  String id(String suffix) {
    return ServerIds.of(associationId + "-" + suffix);
  }

  /** The same, for the device that an input came from. */
  ResultContext of(Result.Input input) {
    return input.deviceId().isEmpty()
        ? this
        : new ResultContext(
            associationId, patientId, input.deviceId(), startUs, simulated, assumedTime);
  }

  Reference patient() {
    return new Reference("Patient/" + patientId);
  }

  Reference metric(Named measured) {
    return new Reference("DeviceMetric/" + DeviceMapper.metricId(deviceId, measured));
  }

  Reference metric(Result result) {
    return new Reference("DeviceMetric/" + DeviceMapper.metricId(deviceId, result));
  }

  <R extends Resource> R labelled(R resource) {
    if (assumedTime) {
      resource.getMeta().addTag(Fhir.coding(Fhir.ASSUMED_TIME));
    }
    return Fhir.labelled(resource, simulated);
  }
}
