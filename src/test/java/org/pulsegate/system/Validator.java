package org.pulsegate.system;

import ca.uhn.fhir.context.support.DefaultProfileValidationSupport;
import ca.uhn.fhir.validation.FhirValidator;
import ca.uhn.fhir.validation.ResultSeverityEnum;
import ca.uhn.fhir.validation.ValidationOptions;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.hl7.fhir.common.hapi.validation.support.CommonCodeSystemsTerminologyService;
import org.hl7.fhir.common.hapi.validation.support.InMemoryTerminologyServerValidationSupport;
import org.hl7.fhir.common.hapi.validation.support.SnapshotGeneratingValidationSupport;
import org.hl7.fhir.common.hapi.validation.support.ValidationSupportChain;
import org.hl7.fhir.common.hapi.validation.validator.FhirInstanceValidator;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Resource;

/** HAPI's validator, with each vital sign held to its profile. */
final class Validator {
  private static final Map<String, String> PROFILES =
      Map.of("8867-4", "heartrate", "2708-6", "oxygensat", "85354-9", "bp", "9279-1", "resprate");
  private static final FhirValidator HAPI =
      Api.CONTEXT
          .newValidator()
          .registerValidatorModule(
              new FhirInstanceValidator(
                  new ValidationSupportChain(
                      new DefaultProfileValidationSupport(Api.CONTEXT),
                          new SnapshotGeneratingValidationSupport(Api.CONTEXT),
                      new InMemoryTerminologyServerValidationSupport(Api.CONTEXT),
                          new CommonCodeSystemsTerminologyService(Api.CONTEXT))));

  private Validator() {}

  static List<String> errors(Resource resource) {
    ValidationOptions options = new ValidationOptions();
    if (resource instanceof Observation observation) {
      observation.getCode().getCoding().stream()
          .map(coding -> PROFILES.get(coding.getCode()))
          .filter(Objects::nonNull)
          .forEach(
              profile -> options.addProfile("http://hl7.org/fhir/StructureDefinition/" + profile));
    }
    return HAPI
        .validateWithResult(Api.CONTEXT.newJsonParser().encodeResourceToString(resource), options)
        .getMessages()
        .stream()
        .filter(message -> message.getSeverity().compareTo(ResultSeverityEnum.ERROR) >= 0)
        .map(
            message ->
                resource.getIdPart()
                    + " "
                    + message.getLocationString()
                    + ": "
                    + message.getMessage())
        .toList();
  }
}
