package org.pulsegate.server.store;

import ca.uhn.fhir.rest.server.exceptions.PreconditionFailedException;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.transaction.Transactional;
import java.util.Optional;
import org.hl7.fhir.instance.model.api.IIdType;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Procedure;
import org.hl7.fhir.r4.model.Resource;
import org.jspecify.annotations.Nullable;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.persistence.Entries;
import org.pulsegate.persistence.Observations;
import org.pulsegate.persistence.Resources;
import org.pulsegate.persistence.Stored;
import org.pulsegate.server.resources.Fhir;
import org.pulsegate.server.resources.Statement;

/** Stores resources, and keeps the entries that they state in step with them. */
@ApplicationScoped
@Transactional
public class Writes {
  @Inject private Resources resources;
  @Inject private Observations observations;
  @Inject private Entries entries;

  /**
   * A resource as it is now stored.
   *
   * @param changed false if it already was exactly so, and no version was added
   */
  public record Written(Resource resource, boolean created, boolean changed) {}

  /**
   * Stores a resource under its id.
   *
   * @param expectedVersion the version that the writer means to replace, if it says
   * @param recording the association that an entry came with, if any
   */
  public Written put(
      Resource resource, @Nullable String expectedVersion, @Nullable Long recording) {
    String type = resource.fhirType();
    String id = resource.getIdPart();
    resources.lock(type, id);
    Optional<Stored> old =
        resource instanceof Observation ? observations.find(id) : resources.find(type, id);
    if (expectedVersion != null
        && !old.map(stored -> expectedVersion.equals(Integer.toString(stored.version())))
            .orElse(false)) {
      throw new PreconditionFailedException(
          type + "/" + id + " is not at version " + expectedVersion);
    }
    resource.setId(id);
    resource.getMeta().setVersionId(null).setLastUpdated(null);
    String body = Fhir.json(resource);
    if (old.isPresent() && old.get().body().equals(body)) {
      return new Written(Reads.render(type, old.get()), false, false);
    }
    Stored stored =
        resource instanceof Observation || resource instanceof Procedure
            ? putEntry(resource, body, recording)
            : resources.put(type, id, body, Tokens.of(resource));
    return new Written(Reads.render(type, stored), old.isEmpty(), true);
  }

  /** Stores a resource unless its id is taken. */
  public void putIfAbsent(Resource resource) {
    if (!resources.exists(resource.fhirType(), resource.getIdPart())) {
      resources.lock(resource.fhirType(), resource.getIdPart());
      if (!resources.exists(resource.fhirType(), resource.getIdPart())) {
        put(resource, null, null);
      }
    }
  }

  private Stored putEntry(Resource resource, String body, @Nullable Long recording) {
    Statement statement = Statement.of(resource);
    if (!resources.exists("Patient", statement.patientId())) {
      throw new BadInputException("Patient/" + statement.patientId() + " does not exist");
    }
    String id = resource.getIdPart();
    String reference = resource.fhirType() + "/" + id;
    entries.withdraw(reference, statement.patientId());
    Stored stored;
    if (resource instanceof Observation observation) {
      IIdType device = observation.getDevice().getReferenceElement();
      String deviceId = device.hasBaseUrl() ? null : device.getIdPart();
      stored =
          observations.put(
              new Observations.Draft(
                  id,
                  observation.getStatus().toCode(),
                  body,
                  statement.patientId(),
                  "Device".equals(device.getResourceType()) ? deviceId : null,
                  "DeviceMetric".equals(device.getResourceType()) ? deviceId : null,
                  Tokens.of(observation),
                  statement.effective()));
    } else {
      stored = resources.put(resource.fhirType(), id, body, Tokens.of(resource));
    }
    if (statement.inForce()) {
      entries.add(reference, stored.version(), statement.patientId(), recording, statement.entry());
    }
    return stored;
  }
}
