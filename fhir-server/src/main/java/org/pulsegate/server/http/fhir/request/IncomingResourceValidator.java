package org.pulsegate.server.http.fhir.request;

import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.CodeSystem;
import org.hl7.fhir.r4.model.Coding;
import org.hl7.fhir.r4.model.DomainResource;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Provenance;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;
import org.jspecify.annotations.Nullable;
import org.pulsegate.computation.signal.DeviceCode;
import org.pulsegate.persistence.db.ServerIds;
import org.pulsegate.server.fhir.format.Fhir;
import org.pulsegate.server.fhir.format.Json;
import org.pulsegate.server.fhir.format.StructureValidator;
import org.pulsegate.server.fhir.mapping.AlertMapper;
import org.pulsegate.server.store.ClinicalInput;
import org.pulsegate.server.store.ResourceWriter;
import org.pulsegate.server.support.RequestException;
import tools.jackson.databind.node.ObjectNode;

/** Checks a resource that a client wants stored. */
public final class IncomingResourceValidator {
  private static final Pattern CUFF_CODES =
      Pattern.compile("blood-pressure(\\.(systolic|diastolic|mean))?");

  private IncomingResourceValidator() {}

  /** Parses strictly, so that nothing that a client wrote is silently ignored. */
  static Resource parse(String json) {
    try {
      return (Resource) Fhir.CONTEXT.newJsonParser().parseResource(json);
    } catch (RuntimeException | StackOverflowError e) {
      throw unreadable(e);
    }
  }

  /**
   * Converts a failure of HAPI's into a 400. HAPI throws many kinds of exception on bad input, and
   * a deeply nested narrative overflows its stack.
   */
  public static RequestException unreadable(Throwable cause) {
    String message =
        cause instanceof StackOverflowError
            ? "it is nested too deeply"
            : String.valueOf(cause.getMessage());
    return new RequestException(
        400,
        "structure",
        "cannot parse the resource: "
            + DeviceCode.plain(
                message.replaceAll("HAPI-\\d+: |(\\w+\\.)+\\w+(Exception|Error): ", "")));
  }

  /** Checks a resource, and returns the write that stores it under the id. */
  public static ResourceWriter.Write check(
      ObjectNode given, String id, boolean fresh, @Nullable String expectedVersion, String base) {
    StructureValidator.check(given, true);
    String body = Json.stored(given, id);
    Resource resource = parse(body);
    if (body.contains("urn:pulsegate:")) {
      refuseImitation(resource);
    }
    Stream.concat(Stream.of(resource), ((DomainResource) resource).getContained().stream())
        .filter(Provenance.class::isInstance)
        .flatMap(provenance -> ((Provenance) provenance).getTarget().stream())
        .map(Reference::getReferenceElement)
        .filter(target -> target.hasIdPart() && ServerIds.isOne(target.getIdPart()))
        .findFirst()
        .ifPresent(
            target -> {
              throw new RequestException(
                  422,
                  "business-rule",
                  "Provenance of "
                      + target.toUnqualifiedVersionless()
                      + " is reserved for the server, which made it");
            });
    ClinicalInput.checkEvent(resource, base);
    return new ResourceWriter.Write(resource, body, fresh, expectedVersion, null);
  }

  /**
   * Refuses the codes that mark the server's own results. A cuff reading may carry the server's
   * blood pressure codes, as long as it is not coded as invasive and points to none of the server's
   * metrics.
   */
  private static void refuseImitation(Resource resource) {
    for (Coding coding :
        Fhir.CONTEXT.newTerser().getAllPopulatedChildElementsOfType(resource, Coding.class)) {
      boolean cuff =
          CUFF_CODES.matcher(String.valueOf(coding.getCode())).matches()
              && resource instanceof Observation reading
              && (!reading.hasDevice()
                  || !String.valueOf(reading.getDevice().getReference())
                      .contains("DeviceMetric/" + ServerIds.PREFIX))
              && reading.getCode().getCoding().stream()
                  .noneMatch(
                      code -> ClinicalInput.INVASIVE.contains(String.valueOf(code.getCode())));
      String system = String.valueOf(coding.getSystem()).strip();
      if (Fhir.METHOD.equals(system)
          || (Fhir.QUANTITY.equals(system) && !cuff)
          || Set.of(Fhir.REPORT, AlertMapper.RULE, AlertMapper.ALERT.system()).contains(system)) {
        throw new RequestException(
            422,
            "business-rule",
            system + "|" + coding.getCode() + " is reserved for results that the server derives");
      }
    }
    if (resource instanceof CodeSystem system
        && String.valueOf(system.getUrl()).startsWith("urn:pulsegate:")) {
      throw new RequestException(
          422, "business-rule", "code systems under urn:pulsegate: are reserved");
    }
  }
}
