package org.pulsegate.server.api;

import ca.uhn.fhir.rest.annotation.Create;
import ca.uhn.fhir.rest.annotation.IdParam;
import ca.uhn.fhir.rest.annotation.ResourceParam;
import ca.uhn.fhir.rest.annotation.Update;
import ca.uhn.fhir.rest.api.MethodOutcome;
import ca.uhn.fhir.rest.api.server.RequestDetails;
import ca.uhn.fhir.rest.server.exceptions.ForbiddenOperationException;
import ca.uhn.fhir.rest.server.exceptions.InvalidRequestException;
import ca.uhn.fhir.rest.server.exceptions.UnprocessableEntityException;
import java.time.Duration;
import java.time.Instant;
import java.util.UUID;
import org.hl7.fhir.instance.model.api.IBaseResource;
import org.hl7.fhir.r4.model.Coding;
import org.hl7.fhir.r4.model.IdType;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Resource;
import org.jspecify.annotations.Nullable;
import org.pulsegate.adapters.ingest.Ids;
import org.pulsegate.computation.signal.Quantity;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.server.resources.Fhir;
import org.pulsegate.server.resources.Statement;
import org.pulsegate.server.store.Reads;
import org.pulsegate.server.store.Writes;

/**
 * Adds create and update, for patients, cuff readings and events. What we made, no client changes.
 */
public final class WriteProvider extends ReadProvider {
  private final Writes writes;

  WriteProvider(Served served, Reads reads, Writes writes) {
    super(served, reads);
    this.writes = writes;
  }

  @Create
  public MethodOutcome create(@ResourceParam IBaseResource resource, RequestDetails details) {
    if (details.getHeader("If-None-Exist") != null) {
      throw new InvalidRequestException(
          "conditional create is not supported; PUT the resource under an id of your own instead");
    }
    return write((Resource) resource, UUID.randomUUID().toString(), null);
  }

  @Update
  public MethodOutcome update(@IdParam @Nullable IdType id, @ResourceParam IBaseResource resource) {
    if (id == null || !id.hasIdPart() || !Ids.isFhirId(id.getIdPart())) {
      throw new InvalidRequestException(
          "an update needs an id of 1 to 64 letters, digits, '-' or '.' in its URL");
    }
    if (id.getIdPart().startsWith(Ids.RESERVED_PREFIX)) {
      throw new ForbiddenOperationException(
          "ids that start with '"
              + Ids.RESERVED_PREFIX
              + "' belong to resources that only the server writes");
    }
    return write((Resource) resource, id.getIdPart(), id.getVersionIdPart());
  }

  private MethodOutcome write(Resource resource, String id, @Nullable String expectedVersion) {
    for (Coding coding :
        Fhir.CONTEXT.newTerser().getAllPopulatedChildElementsOfType(resource, Coding.class)) {
      boolean cuff =
          String.valueOf(coding.getCode()).matches(Quantity.BLOOD_PRESSURE.id() + "(\\..*)?");
      if (Fhir.METHOD.equals(coding.getSystem())
          || (Fhir.QUANTITY.equals(coding.getSystem()) && !cuff)) {
        throw new UnprocessableEntityException(
            coding.getSystem()
                + "|"
                + coding.getCode()
                + " is reserved for results that the server derives");
      }
    }
    if (Fhir.CONTEXT
        .newTerser()
        .getAllPopulatedChildElementsOfType(resource, org.hl7.fhir.r4.model.StringType.class)
        .stream()
        .anyMatch(text -> text.hasValue() && text.getValue().indexOf('\0') >= 0)) {
      throw new UnprocessableEntityException(
          "a string holds the character NUL, which FHIR forbids");
    }
    if (!(resource instanceof Patient)
        && Statement.of(resource).entry().timeUs()
            > Span.micros(Instant.now().plus(Duration.ofDays(1)))) {
      throw new UnprocessableEntityException("its time lies more than a day in the future");
    }
    Writes.Written written = writes.put(resource.setId(id), expectedVersion, null);
    return new MethodOutcome(written.resource().getIdElement(), written.created())
        .setResource(written.resource());
  }
}
