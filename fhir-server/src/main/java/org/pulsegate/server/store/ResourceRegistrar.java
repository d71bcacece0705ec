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
import org.pulsegate.persistence.association.Association;
import org.pulsegate.persistence.fhir.ResourceRepository;
import org.pulsegate.server.fhir.format.Fhir;
import org.pulsegate.server.fhir.mapping.AlertMapper;
import org.pulsegate.server.fhir.mapping.CodeSystems;
import org.pulsegate.server.fhir.mapping.DeviceMapper;
import org.pulsegate.server.fhir.mapping.EncounterMapper;
import org.pulsegate.server.fhir.mapping.ResultContext;

/** Keeps the Patient, Device and Location resources that samples and results refer to. */
@ApplicationScoped
@Transactional
public class ResourceRegistrar {
  private static final String DEVICE = "Device";

  @Inject private ResourceRepository resources;
  @Inject private ResourceReader reader;
  @Inject private ResourceWriter writer;

  /** Publishes the methods and our code systems, as this release has them. */
  public void registerOwn() {
    CodeSystems.all().forEach(system -> writer.put(system, null));
    Stream.concat(Methods.all().stream(), Stream.of(AlertMapper.METHOD))
        .map(DeviceMapper::method)
        .forEach(writer::putIfAbsent);
  }

  /** Creates a patient of whom only the id is known, unless there is one. */
  public void registerPatient(String id, boolean simulated) {
    writer.putIfAbsent(Fhir.labelled(new Patient(), simulated).setId(id));
  }

  /** Creates a device of which only the name is known, unless there is one. */
  public void registerDevice(Source source) {
    writer.putIfAbsent(DeviceMapper.device(source, null));
  }

  /** Creates a bed, and says whether somebody is in it. */
  public void registerBed(String bed, boolean occupied) {
    List<Location> places = EncounterMapper.places(bed);
    places.subList(0, places.size() - 1).forEach(writer::putIfAbsent);
    writer.put(
        places.get(places.size() - 1).setOperationalStatus(EncounterMapper.occupancy(occupied)),
        null);
  }

  /** Records what a device is, and leaves where it is. */
  public void describe(Source source) {
    Device device = DeviceMapper.device(source, null);
    locked(source.deviceId())
        .ifPresent(old -> device.setPatient(old.getPatient()).setLocation(old.getLocation()));
    writer.put(device, null);
  }

  /** Records the patient that a device is on now and its bed, or that it has none. */
  public void place(String deviceId, @Nullable String patientId, @Nullable String bed) {
    Optional.ofNullable(bed)
        .ifPresent(name -> EncounterMapper.places(name).forEach(writer::putIfAbsent));
    locked(deviceId)
        .ifPresent(
            device ->
                writer.put(
                    device
                        .setPatient(
                            patientId == null ? null : new Reference("Patient/" + patientId))
                        .setLocation(bed == null ? null : EncounterMapper.reference(bed)),
                    null));
  }

  public static ResultContext attribution(Association association) {
    return new ResultContext(
        association.id(),
        association.patientId(),
        association.deviceId(),
        association.span().startUs(),
        association.isSimulated(),
        association.hasAssumedTime());
  }

  private Optional<Device> locked(String id) {
    resources.lock(DEVICE, id);
    return reader.read(DEVICE, id, null).map(Device.class::cast);
  }
}
