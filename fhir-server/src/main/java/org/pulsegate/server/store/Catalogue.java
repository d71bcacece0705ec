package org.pulsegate.server.store;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.transaction.Transactional;
import org.hl7.fhir.r4.model.Patient;
import org.jspecify.annotations.Nullable;
import org.pulsegate.adapters.ingest.Source;
import org.pulsegate.computation.Methods;
import org.pulsegate.persistence.Association;
import org.pulsegate.server.resources.Attribution;
import org.pulsegate.server.resources.Devices;
import org.pulsegate.server.resources.Fhir;

/** Keeps the Patient and Device resources that samples and results refer to. */
@ApplicationScoped
@Transactional
public class Catalogue {
  @Inject private Writes writes;

  public void registerMethods() {
    Methods.all().stream().map(Devices::method).forEach(writes::putIfAbsent);
  }

  /** Creates a patient of whom only the id is known, unless there is one. */
  public void registerPatient(String id, boolean simulated) {
    writes.putIfAbsent(Fhir.labelled(new Patient(), simulated).setId(id));
  }

  /** Records a device, and the patient that it is on now, if any. */
  public void registerDevice(Source source, @Nullable String patientId) {
    writes.put(Devices.device(source, patientId), null, null);
  }

  public static Attribution attribution(Association association) {
    return new Attribution(
        association.id(),
        association.patientId(),
        association.deviceId(),
        association.span().startUs(),
        association.isSimulated(),
        association.hasAssumedTime());
  }
}
