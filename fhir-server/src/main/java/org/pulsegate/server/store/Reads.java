package org.pulsegate.server.store;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.transaction.Transactional;
import java.util.Optional;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Resource;
import org.jspecify.annotations.Nullable;
import org.pulsegate.persistence.History;
import org.pulsegate.persistence.Observations;
import org.pulsegate.persistence.Page;
import org.pulsegate.persistence.Resources;
import org.pulsegate.persistence.Search;
import org.pulsegate.persistence.Stored;
import org.pulsegate.server.resources.Fhir;
import org.pulsegate.server.resources.Provenances;
import org.pulsegate.server.resources.ResultResources;

/**
 * Makes FHIR resources from what is stored. A Provenance is another view of its Observation's row.
 */
@ApplicationScoped
@Transactional
public class Reads {
  private static final String OBSERVATION = "Observation";
  private static final String PROVENANCE = "Provenance";

  @Inject private Resources resources;
  @Inject private Observations observations;
  @Inject private History history;

  /** The current version, or the one asked for. */
  public Optional<Resource> read(String type, String id, @Nullable Integer version) {
    Optional<Stored> current =
        isObservationRow(type) ? observations.find(id) : resources.find(type, id);
    return current
        .flatMap(
            stored ->
                version == null || version == stored.version()
                    ? current
                    : history.find(isObservationRow(type) ? OBSERVATION : type, id, version))
        .map(stored -> render(type, stored));
  }

  public Page search(String type, Search search) {
    return isObservationRow(type) ? observations.search(search) : resources.search(type, search);
  }

  public static Resource render(String type, Stored stored) {
    if (ResultBody.isOne(stored.body())) {
      ResultResources result = ResultBody.read(stored.body());
      return type.equals(PROVENANCE)
          ? result.provenance(stored.id(), stored.version(), stored.updatedUs())
          : Fhir.stamp(
              result.observation(stored.status()),
              stored.id(),
              stored.version(),
              stored.updatedUs());
    }
    Resource resource =
        Fhir.stamp(
            (Resource) Fhir.CONTEXT.newJsonParser().parseResource(stored.body()),
            stored.id(),
            stored.version(),
            stored.updatedUs());
    return type.equals(PROVENANCE) ? Provenances.ofGiven((Observation) resource) : resource;
  }

  private static boolean isObservationRow(String type) {
    return type.equals(OBSERVATION) || type.equals(PROVENANCE);
  }
}
