package org.pulsegate.server.api;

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
import org.pulsegate.server.Refusal;
import org.pulsegate.server.resources.Fhir;
import org.pulsegate.server.resources.Json;
import org.pulsegate.server.resources.Shape;
import org.pulsegate.server.search.Served;
import tools.jackson.databind.JsonNode;

/** {@code $validate}, by HAPI's validator, against the core specification and its profiles. */
@ApplicationScoped
class Validation {
  /**
   * The validator takes seconds to load and much memory, so it is made when first needed. It
   * fetches nothing.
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

  @Inject private Versions versions;

  /** A resource that is invalid is a success of the operation, and so a 200. */
  Answer answer(Served served, Call call) {
    call.allowOnly("profile", "mode");
    if ("crus".chars().allMatch(letter -> call.caller().limits(served, (char) letter).isEmpty())) {
      throw Refusal.forbidden("$validate needs a scope for " + served.type());
    }
    List<String> profiles = new ArrayList<>(call.all("profile"));
    JsonNode resource = call.body();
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
    if (resource == null && call.path().size() == 3) {
      resource =
          Json.read(
              call.show(served.type(), versions.stored(served, call.path().get(1), null, call)));
    }
    if (resource == null || !Json.text(resource.path("resourceType")).equals(served.type())) {
      throw Refusal.invalid("$validate needs a resource of the type " + served.type());
    }
    try {
      Shape.check(resource, false);
    } catch (Refusal e) {
      return Answer.ok(String.valueOf(Answer.of(e).json()));
    }
    if (profiles.stream().anyMatch(String::isBlank)) {
      throw Refusal.invalid("a profile must be a canonical URL");
    }
    ValidationOptions options = new ValidationOptions();
    profiles.forEach(options::addProfile);
    return Answer.ok(Fhir.json(validate(Json.write(resource), options)));
  }

  /** One at a time: each takes a processor, and the bedside must not wait for them. */
  private synchronized IBaseResource validate(String json, ValidationOptions options) {
    try {
      return Holder.VALIDATOR.validateWithResult(json, options).toOperationOutcome();
    } catch (RuntimeException e) {
      throw Incoming.unreadable(e);
    }
  }
}
