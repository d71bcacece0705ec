package org.pulsegate.server.api;

import java.util.List;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Device;
import org.hl7.fhir.r4.model.DeviceMetric;
import org.hl7.fhir.r4.model.DiagnosticReport;
import org.hl7.fhir.r4.model.Encounter;
import org.hl7.fhir.r4.model.Enumerations.SearchParamType;
import org.hl7.fhir.r4.model.Location;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Procedure;
import org.hl7.fhir.r4.model.Provenance;
import org.hl7.fhir.r4.model.Resource;

/**
 * The resource types that are served. Searching and the CapabilityStatement both come from here.
 */
enum Served {
  OBSERVATION(
      Observation.class,
      true,
      reference("patient", "patient", "Patient"),
      reference("subject", "patient", "Patient"),
      token("code"),
      token("category"),
      token("method"),
      token("status"),
      reference("device", "device", "Device", "DeviceMetric"),
      new Parameter("date", SearchParamType.DATE, "date", List.of())),
  PROVENANCE(
      Provenance.class,
      false,
      reference("target", Parameter.ID, "Observation"),
      reference("patient", "patient", "Patient")),
  PATIENT(
      Patient.class,
      true,
      token("identifier"),
      new Parameter("name", SearchParamType.STRING, "name", List.of())),
  DEVICE(
      Device.class,
      false,
      token("identifier"),
      token("type"),
      reference("patient", "patient", "Patient"),
      reference("location", "location", "Location")),
  ENCOUNTER(
      Encounter.class,
      false,
      token("identifier"),
      token("status"),
      reference("patient", "patient", "Patient"),
      reference("subject", "patient", "Patient"),
      reference("location", "location", "Location")),
  LOCATION(
      Location.class,
      false,
      token("identifier"),
      new Parameter("name", SearchParamType.STRING, "name", List.of()),
      reference("partof", "partof", "Location")),
  DEVICE_METRIC(DeviceMetric.class, false, token("type"), reference("source", "source", "Device")),
  DIAGNOSTIC_REPORT(
      DiagnosticReport.class,
      false,
      token("code"),
      reference("patient", "patient", "Patient"),
      reference("subject", "patient", "Patient")),
  PROCEDURE(
      Procedure.class,
      true,
      token("code"),
      reference("patient", "patient", "Patient"),
      reference("subject", "patient", "Patient"));

  /**
   * A search parameter.
   *
   * @param index what the store calls it
   * @param targets the types that a reference can point to
   */
  record Parameter(String name, SearchParamType type, String index, List<String> targets) {
    static final String ID = "_id";
  }

  static final String PROVENANCE_OF_RESULTS = "Provenance:target";

  private final Class<? extends Resource> model;
  private final boolean writable;

  @SuppressWarnings("ImmutableEnumChecker") // An unmodifiable list of records.
  private final List<Parameter> parameters;

  Served(Class<? extends Resource> model, boolean writable, Parameter... parameters) {
    this.model = model;
    this.writable = writable;
    this.parameters = Stream.concat(Stream.of(token(Parameter.ID)), Stream.of(parameters)).toList();
  }

  Class<? extends Resource> model() {
    return model;
  }

  String type() {
    return model.getSimpleName();
  }

  boolean isWritable() {
    return writable;
  }

  List<Parameter> parameters() {
    return parameters;
  }

  private static Parameter token(String name) {
    return new Parameter(name, SearchParamType.TOKEN, name, List.of());
  }

  private static Parameter reference(String name, String index, String... targets) {
    return new Parameter(name, SearchParamType.REFERENCE, index, List.of(targets));
  }
}
