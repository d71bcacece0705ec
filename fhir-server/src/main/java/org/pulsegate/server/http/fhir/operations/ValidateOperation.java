package org.pulsegate.server.http.fhir.operations;

import ca.uhn.fhir.context.support.DefaultProfileValidationSupport;
import ca.uhn.fhir.validation.FhirValidator;
import ca.uhn.fhir.validation.ValidationOptions;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.util.ArrayList;
import java.util.List;
import org.hl7.fhir.common.hapi.validation.support.CommonCodeSystemsTerminologyService;
import org.hl7.fhir.common.hapi.validation.support.InMemoryTerminologyServerValidationSupport;
import org.hl7.fhir.common.hapi.validation.support.SnapshotGeneratingValidationSupport;
import org.hl7.fhir.common.hapi.validation.support.ValidationSupportChain;
import org.hl7.fhir.common.hapi.validation.validator.FhirInstanceValidator;
import org.hl7.fhir.instance.model.api.IBaseResource;
import org.pulsegate.server.fhir.format.Fhir;
import org.pulsegate.server.fhir.format.Json;
import org.pulsegate.server.fhir.format.StructureValidator;
import org.pulsegate.server.fhir.search.ResourceType;
import org.pulsegate.server.http.fhir.read.ReadInteraction;
import org.pulsegate.server.http.fhir.request.FhirRequest;
import org.pulsegate.server.http.fhir.request.FhirResponse;
import org.pulsegate.server.http.fhir.request.IncomingResourceValidator;
import org.pulsegate.server.support.RequestException;
import tools.jackson.databind.JsonNode;

/** {@code $validate}: runs HAPI's validator against the core specification and its profiles. */
@ApplicationScoped
public class ValidateOperation {
  /**
   * The validator takes seconds to load and much memory, so it is created on first use. It fetches
   * nothing from the network.
   */
  private static final class Holder {
    static final FhirValidator VALIDATOR =
        Fhir.CONTEXT
            .newValidator()
            .registerValidatorModule(
                new FhirInstanceValidator(
                    new ValidationSupportChain(
                        new DefaultProfileValidationSupport(Fhir.CONTEXT),
                            new SnapshotGeneratingValidationSupport(Fhir.CONTEXT),
                        new InMemoryTerminologyServerValidationSupport(Fhir.CONTEXT),
                            new CommonCodeSystemsTerminologyService(Fhir.CONTEXT))));
  }

  @Inject private ReadInteraction reads;

  /**
   * Validates a resource. The status is 200 even if it is invalid, because the operation succeeded.
   */
  public FhirResponse answer(ResourceType resourceType, FhirRequest request) {
    request.allowOnly("profile", "mode");
    if ("crus"
        .chars()
        .allMatch(permission -> !request.caller().may(resourceType, (char) permission))) {
      throw RequestException.forbidden("$validate needs a scope for " + resourceType.type());
    }
    List<String> profiles = new ArrayList<>(request.all("profile"));
    JsonNode resource = request.body();
    if (resource != null && Json.text(resource.path("resourceType")).equals("Parameters")) {
      List<JsonNode> given = resource.path("parameter").valueStream().toList();
      resource =
          given.stream()
              .filter(one -> one.has("resource"))
              .map(one -> one.path("resource"))
              .findFirst()
              .orElse(null);
      given.stream()
          .filter(one -> Json.text(one.path("name")).equals("profile"))
          .forEach(
              one ->
                  profiles.add(
                      Json.text(one.path("valueUri"))
                          + Json.text(one.path("valueCanonical"))
                          + Json.text(one.path("valueString"))));
    }
    if (resource == null && request.path().size() == 3) {
      resource =
          Json.read(
              request.show(
                  resourceType.type(),
                  reads.stored(resourceType, request.path().get(1), null, request)));
    }
    if (resource == null || !Json.text(resource.path("resourceType")).equals(resourceType.type())) {
      throw RequestException.invalid(
          "$validate needs a resource of the type " + resourceType.type());
    }
    try {
      StructureValidator.check(resource, false);
    } catch (RequestException e) {
      return FhirResponse.ok(String.valueOf(FhirResponse.of(e).json()));
    }
    if (profiles.stream().anyMatch(String::isBlank)) {
      throw RequestException.invalid("a profile must be a canonical URL");
    }
    ValidationOptions options = new ValidationOptions();
    profiles.forEach(options::addProfile);
    return FhirResponse.ok(Fhir.json(validate(Json.write(resource), options)));
  }

  /**
   * Runs one validation at a time, because each occupies a processor that bedside data must not
   * wait for.
   */
  private synchronized IBaseResource validate(String json, ValidationOptions options) {
    try {
      return Holder.VALIDATOR.validateWithResult(json, options).toOperationOutcome();
    } catch (RuntimeException e) {
      throw IncomingResourceValidator.unreadable(e);
    }
  }
}
