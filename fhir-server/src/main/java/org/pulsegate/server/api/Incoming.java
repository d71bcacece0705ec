package org.pulsegate.server.api;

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
import org.pulsegate.adapters.ingest.Ids;
import org.pulsegate.computation.signal.DeviceCode;
import org.pulsegate.server.Refusal;
import org.pulsegate.server.resources.AlertResources;
import org.pulsegate.server.resources.Fhir;
import org.pulsegate.server.resources.Json;
import org.pulsegate.server.resources.Shape;
import org.pulsegate.server.store.Statement;
import org.pulsegate.server.store.Writes;
import tools.jackson.databind.node.ObjectNode;

/** Checks a resource that a client wants stored. */
final class Incoming {
  private static final Pattern CUFF_CODES =
      Pattern.compile("blood-pressure(\\.(systolic|diastolic|mean))?");

  private Incoming() {}

  /** Strictly, so that nothing that a client wrote is passed over. */
  static Resource parse(String json) {
    try {
      return (Resource) Fhir.CONTEXT.newJsonParser().parseResource(json);
    } catch (RuntimeException | StackOverflowError e) {
      throw unreadable(e);
    }
  }

  /** HAPI throws many kinds of exception at bad input, and recurses on the tags of a narrative. */
  static Refusal unreadable(Throwable cause) {
    String message =
        cause instanceof StackOverflowError
            ? "it is nested too deeply"
            : String.valueOf(cause.getMessage());
    return new Refusal(
        400,
        "structure",
        "cannot parse the resource: "
            + DeviceCode.plain(
                message.replaceAll("HAPI-\\d+: |(\\w+\\.)+\\w+(Exception|Error): ", "")));
  }

  /** Gives the write of a resource under an id. */
  static Writes.Write check(
      ObjectNode given, String id, boolean fresh, @Nullable String expectedVersion, String base) {
    Shape.check(given, true);
    String body = Json.stored(given, id);
    Resource resource = parse(body);
    if (body.contains("urn:pulsegate:")) {
      refuseImitation(resource);
    }
    Stream.concat(Stream.of(resource), ((DomainResource) resource).getContained().stream())
        .filter(Provenance.class::isInstance)
        .flatMap(provenance -> ((Provenance) provenance).getTarget().stream())
        .map(Reference::getReferenceElement)
        .filter(target -> target.hasIdPart() && target.getIdPart().startsWith(Ids.RESERVED_PREFIX))
        .findFirst()
        .ifPresent(
            target -> {
              throw new Refusal(
                  422,
                  "business-rule",
                  "Provenance of "
                      + target.toUnqualifiedVersionless()
                      + " is reserved for the server, which made it");
            });
    Statement.checkEvent(resource, base);
    return new Writes.Write(resource, body, fresh, expectedVersion, null);
  }

  /**
   * A cuff reading that is of none of our metrics may carry our name for it, which claims nothing.
   */
  private static void refuseImitation(Resource resource) {
    for (Coding coding :
        Fhir.CONTEXT.newTerser().getAllPopulatedChildElementsOfType(resource, Coding.class)) {
      boolean cuff =
          CUFF_CODES.matcher(String.valueOf(coding.getCode())).matches()
              && resource instanceof Observation reading
              && (!reading.hasDevice()
                  || !String.valueOf(reading.getDevice().getReference())
                      .contains("DeviceMetric/" + Ids.RESERVED_PREFIX))
              && reading.getCode().getCoding().stream()
                  .noneMatch(code -> Statement.INVASIVE.contains(String.valueOf(code.getCode())));
      String system = String.valueOf(coding.getSystem()).strip();
      if (Fhir.METHOD.equals(system)
          || (Fhir.QUANTITY.equals(system) && !cuff)
          || Set.of(Fhir.REPORT, AlertResources.RULE, AlertResources.ALERT.system())
              .contains(system)) {
        throw new Refusal(
            422,
            "business-rule",
            system + "|" + coding.getCode() + " is reserved for results that the server derives");
      }
    }
    if (resource instanceof CodeSystem system
        && String.valueOf(system.getUrl()).startsWith("urn:pulsegate:")) {
      throw new Refusal(422, "business-rule", "code systems under urn:pulsegate: are reserved");
    }
  }
}
