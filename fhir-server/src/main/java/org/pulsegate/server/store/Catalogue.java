package org.pulsegate.server.store;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.transaction.Transactional;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Device;
import org.hl7.fhir.r4.model.Location;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Reference;
import org.jspecify.annotations.Nullable;
import org.pulsegate.adapters.ingest.Source;
import org.pulsegate.computation.Methods;
import org.pulsegate.persistence.Association;
import org.pulsegate.persistence.Resources;
import org.pulsegate.server.resources.AlertResources;
import org.pulsegate.server.resources.Attribution;
import org.pulsegate.server.resources.CodeSystems;
import org.pulsegate.server.resources.Devices;
import org.pulsegate.server.resources.Encounters;
import org.pulsegate.server.resources.Fhir;

/** Keeps the Patient, Device and Location resources that samples and results refer to. */
@ApplicationScoped
@Transactional
public class Catalogue {
  private static final String DEVICE = "Device";

  @Inject private Resources resources;
  @Inject private Reads reads;
  @Inject private Writes writes;

  /** Publishes the methods and our code systems, as this release has them. */
  public void registerOwn() {
    CodeSystems.all().forEach(system -> writes.put(system, null));
    Stream.concat(Methods.all().stream(), Stream.of(AlertResources.METHOD))
        .map(Devices::method)
        .forEach(writes::putIfAbsent);
  }

  /** Creates a patient of whom only the id is known, unless there is one. */
  public void registerPatient(String id, boolean simulated) {
    writes.putIfAbsent(Fhir.labelled(new Patient(), simulated).setId(id));
  }

  /** Creates a device of which only the name is known, unless there is one. */
  public void registerDevice(Source source) {
    writes.putIfAbsent(Devices.device(source, null));
  }

  /** Creates a bed, and says whether somebody is in it. */
  public void registerBed(String bed, boolean occupied) {
    List<Location> places = Encounters.places(bed);
    places.subList(0, places.size() - 1).forEach(writes::putIfAbsent);
    writes.put(
        places.get(places.size() - 1).setOperationalStatus(Encounters.occupancy(occupied)), null);
  }

  /** Records what a device is, and leaves where it is. */
  public void describe(Source source) {
    Device device = Devices.device(source, null);
    locked(source.deviceId())
        .ifPresent(old -> device.setPatient(old.getPatient()).setLocation(old.getLocation()));
    writes.put(device, null);
  }

  /** Records the patient that a device is on now and its bed, or that it has none. */
  public void place(String deviceId, @Nullable String patientId, @Nullable String bed) {
    Optional.ofNullable(bed)
        .ifPresent(name -> Encounters.places(name).forEach(writes::putIfAbsent));
    locked(deviceId)
        .ifPresent(
            device ->
                writes.put(
                    device
                        .setPatient(
                            patientId == null ? null : new Reference("Patient/" + patientId))
                        .setLocation(bed == null ? null : Encounters.reference(bed)),
                    null));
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

  private Optional<Device> locked(String id) {
    resources.lock(DEVICE, id);
    return reads.read(DEVICE, id, null).map(Device.class::cast);
  }
}
