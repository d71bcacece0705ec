package org.pulsegate.system;

import ca.uhn.fhir.context.support.DefaultProfileValidationSupport;
import ca.uhn.fhir.validation.FhirValidator;
import ca.uhn.fhir.validation.ResultSeverityEnum;
import ca.uhn.fhir.validation.ValidationOptions;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import org.hl7.fhir.common.hapi.validation.support.CommonCodeSystemsTerminologyService;
import org.hl7.fhir.common.hapi.validation.support.InMemoryTerminologyServerValidationSupport;
import org.hl7.fhir.common.hapi.validation.support.PrePopulatedValidationSupport;
import org.hl7.fhir.common.hapi.validation.support.SnapshotGeneratingValidationSupport;
import org.hl7.fhir.common.hapi.validation.support.ValidationSupportChain;
import org.hl7.fhir.common.hapi.validation.validator.FhirInstanceValidator;
import org.hl7.fhir.r4.model.Device;
import org.hl7.fhir.r4.model.DeviceMetric;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Resource;

/**
 * HAPI's validator. Each vital sign is held to its profile, and what we publish to the
 * Point-of-Care Device guide where that is at hand.
 */
final class Validator {
  private static final Map<String, String> PROFILES =
      Map.of("8867-4", "heartrate", "2708-6", "oxygensat", "85354-9", "bp", "9279-1", "resprate");
  private static final Path POCD =
      Path.of(System.getProperty("pulsegate.shared"), "fhir/profiles/pocd");
  private static final FhirValidator HAPI =
      Api.CONTEXT
          .newValidator()
          .registerValidatorModule(
              new FhirInstanceValidator(
                  new ValidationSupportChain(
                      new DefaultProfileValidationSupport(Api.CONTEXT),
                      guide(),
                      new SnapshotGeneratingValidationSupport(Api.CONTEXT),
                      new InMemoryTerminologyServerValidationSupport(Api.CONTEXT),
                      new CommonCodeSystemsTerminologyService(Api.CONTEXT))));

  private Validator() {}

  static List<String> errors(Resource resource) {
    List<String> errors = validate(resource);
    // HAPI gives each pattern half a second of wall time, which a busy machine can overrun.
    return errors.stream().anyMatch(error -> error.contains("Regex evaluation timed out"))
        ? validate(resource)
        : errors;
  }

  private static List<String> validate(Resource resource) {
    ValidationOptions options = new ValidationOptions();
    if (resource instanceof Observation observation) {
      observation.getCode().getCoding().stream()
          .map(coding -> PROFILES.get(coding.getCode()))
          .filter(Objects::nonNull)
          .forEach(
              profile -> options.addProfile("http://hl7.org/fhir/StructureDefinition/" + profile));
    }
    if (Files.exists(POCD)) {
      pocdProfile(resource)
          .ifPresent(
              name ->
                  options.addProfile("http://hl7.org/fhir/uv/pocd/StructureDefinition/" + name));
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

  private static Optional<String> pocdProfile(Resource resource) {
    String id = String.valueOf(resource.getIdPart());
    if (resource instanceof Observation result
        && result.hasDevice()
        && result.getDevice().getReference().startsWith("DeviceMetric/pg-")) {
      return Optional.of(
          result.hasValueSampledData()
              ? "SampleArrayObservation"
              : result.hasValueStringType() || result.hasValueCodeableConcept()
                  ? "EnumerationObservation"
                  : result.hasComponent() && !result.hasValue() && !result.hasDataAbsentReason()
                      ? "CompoundNumericObservation"
                      : "NumericObservation");
    }
    if (resource instanceof DeviceMetric) {
      return Optional.of(
          id.matches(".*\\.(ecg|ppg.*|abp|eeg)")
              ? "SampleArrayDeviceMetric"
              : "NumericDeviceMetric");
    }
    return resource instanceof Device && !id.startsWith("pg-method.")
        ? Optional.of(
            id.endsWith("-module")
                ? "VmdDevice"
                : id.endsWith("-channel") ? "ChannelDevice" : "MdsDevice")
        : Optional.empty();
  }

  private static PrePopulatedValidationSupport guide() {
    PrePopulatedValidationSupport guide = new PrePopulatedValidationSupport(Api.CONTEXT);
    try (Stream<Path> files = Files.exists(POCD) ? Files.list(POCD) : Stream.of()) {
      for (Path file : files.toList()) {
        guide.addResource(Api.parse(file));
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return guide;
  }
}
