package org.pulsegate.server.api;

import ca.uhn.fhir.context.BaseRuntimeChildDefinition;
import java.util.regex.Pattern;
import org.hl7.fhir.instance.model.api.IBase;
import org.hl7.fhir.r4.model.CodeSystem;
import org.hl7.fhir.r4.model.Coding;
import org.hl7.fhir.r4.model.Provenance;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;
import org.jspecify.annotations.Nullable;
import org.pulsegate.adapters.ingest.Ids;
import org.pulsegate.computation.signal.DeviceCode;
import org.pulsegate.server.Refusal;
import org.pulsegate.server.resources.Fhir;
import org.pulsegate.server.resources.Json;
import org.pulsegate.server.store.Statement;
import org.pulsegate.server.store.Writes;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/** Checks a resource that a client wants stored. */
final class Incoming {
  private static final Pattern MARKUP_DECLARATION =
      Pattern.compile("<!(DOCTYPE|ENTITY)", Pattern.CASE_INSENSITIVE);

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
    refuseDeclarations(given);
    String body = Json.stored(given, id);
    Resource resource = parse(body);
    for (BaseRuntimeChildDefinition child :
        Fhir.CONTEXT.getResourceDefinition(resource).getChildren()) {
      if (child.getMin() > 0
          && child.getAccessor().getValues(resource).stream().allMatch(IBase::isEmpty)) {
        throw new Refusal(
            422, "required", resource.fhirType() + "." + child.getElementName() + " is missing");
      }
    }
    if (body.contains("urn:pulsegate:")) {
      refuseImitation(resource);
    }
    if (resource instanceof Provenance provenance) {
      provenance.getTarget().stream()
          .map(Reference::getReferenceElement)
          .filter(
              target -> target.hasIdPart() && target.getIdPart().startsWith(Ids.RESERVED_PREFIX))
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
    }
    Statement.checkEvent(resource, base);
    return new Writes.Write(resource, body, fresh, expectedVersion, null);
  }

  static void refuseDeclarations(JsonNode resource) {
    if (resource.findValues("div").stream()
        .anyMatch(div -> MARKUP_DECLARATION.matcher(Json.text(div)).find())) {
      throw Refusal.invalid("a narrative may not declare a DOCTYPE or an entity");
    }
  }

  /** A cuff reading may carry our name for it, which claims nothing. */
  private static void refuseImitation(Resource resource) {
    for (Coding coding :
        Fhir.CONTEXT.newTerser().getAllPopulatedChildElementsOfType(resource, Coding.class)) {
      boolean cuff = String.valueOf(coding.getCode()).matches("blood-pressure(\\..*)?");
      String system = String.valueOf(coding.getSystem()).strip();
      if (Fhir.METHOD.equals(system)
          || (Fhir.QUANTITY.equals(system) && !cuff)
          || Fhir.REPORT.equals(system)) {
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
