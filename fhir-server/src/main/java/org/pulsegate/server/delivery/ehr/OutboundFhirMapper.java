package org.pulsegate.server.delivery.ehr;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.UUID;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.Coding;
import org.hl7.fhir.r4.model.DateTimeType;
import org.hl7.fhir.r4.model.Device;
import org.hl7.fhir.r4.model.Identifier;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Provenance;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;
import org.jspecify.annotations.Nullable;
import org.pulsegate.server.fhir.format.Fhir;
import org.pulsegate.server.fhir.mapping.AlertMapper;
import org.pulsegate.server.fhir.mapping.EncounterMapper;
import org.pulsegate.server.fhir.search.QueryString;

/** Results as the resources of another FHIR server, with none of our ids in their references. */
record OutboundFhirMapper(EhrRoute route) {
  /**
   * Pulsegate refuses its own code systems from any client, so a copy has them under this prefix.
   */
  private static final String FORWARDED = "urn:pulsegate:forwarded:";

  static String search(Identifier name) {
    return "identifier=" + QueryString.token(name.getSystem(), name.getValue());
  }

  /** Returns the reference to the EHR's patient, which may be a conditional one. */
  static String patient(EhrRoute route, OutboundResult outbound) {
    String system = route.naming().theirs();
    return system.isEmpty()
        ? "Patient/" + outbound.patient()
        : "Patient?identifier=" + QueryString.token(system, outbound.patient());
  }

  /** Builds a transaction that stores nothing twice if it is sent twice. */
  Bundle transaction(List<OutboundResult> results) {
    Bundle bundle = new Bundle().setType(Bundle.BundleType.TRANSACTION);
    Set<String> devices = new HashSet<>();
    for (OutboundResult outbound : results) {
      Device ours = outbound.device();
      // A new serial number or firmware makes a new Device in the EHR, so that earlier results
      // keep the one that measured them.
      Identifier deviceName =
          outbound
              .name()
              .copy()
              .setValue(
                  Stream.of(
                          ours.getIdPart(),
                          ours.getSerialNumber(),
                          ours.getVersionFirstRep().getValue())
                      .filter(Objects::nonNull)
                      .collect(Collectors.joining("/")));
      Reference device = new Reference("urn:uuid:" + uuid(deviceName, ""));
      if (devices.add(deviceName.getValue())) {
        add(
                bundle,
                bare(ours.copy())
                    .setPatient(null)
                    .setLocation(null)
                    .setIdentifier(List.of(deviceName)),
                device.getReference())
            .setMethod(Bundle.HTTPVerb.POST)
            .setUrl("Device")
            .setIfNoneExist(search(deviceName));
      }
      Observation result = copy(outbound, patient(route, outbound)).setDevice(device);
      String link = "urn:uuid:" + uuid(outbound.name(), "");
      if (outbound.correction()) {
        add(bundle, result, link)
            .setMethod(Bundle.HTTPVerb.PUT)
            .setUrl("Observation?" + search(outbound.name()));
      } else {
        add(bundle, result, link)
            .setMethod(Bundle.HTTPVerb.POST)
            .setUrl("Observation")
            .setIfNoneExist(search(outbound.name()));
      }
      Provenance provenance =
          bare(outbound.provenance().copy()).setTarget(List.of(new Reference(link)));
      provenance
          .getAgent()
          .forEach(
              agent ->
                  agent.setWho(
                      agent.getWho().getReference().equals("Device/" + ours.getIdPart())
                          ? device
                          : logical(agent.getWho(), outbound)));
      provenance.getEntity().forEach(entity -> entity.setWhat(logical(entity.getWhat(), outbound)));
      // A Provenance has no identifier to search by, so its id is made from its result's.
      String id = uuid(outbound.name(), " " + outbound.version());
      add(bundle, provenance.setId(id), "urn:uuid:" + id)
          .setMethod(Bundle.HTTPVerb.PUT)
          .setUrl("Provenance/" + id);
    }
    return bundle;
  }

  /** Keeps only what the strictest EHRs accept: one time, one category, and no device. */
  Observation plain(OutboundResult outbound, String patient) {
    Observation result =
        copy(outbound, patient)
            .setEffective(new DateTimeType(OutboundResult.time(outbound.result()).toString()))
            .setDevice(null)
            .setDerivedFrom(null)
            .setMethod(null);
    result.getComponent().removeIf(part -> !part.hasValue() || result.hasValue());
    // The EHR has had no earlier version for this to amend.
    return result.getStatus() == Observation.ObservationStatus.AMENDED
        ? result.setStatus(Observation.ObservationStatus.FINAL)
        : result;
  }

  private Observation copy(OutboundResult outbound, String patient) {
    Observation result =
        bare(outbound.result().copy())
            .addIdentifier(outbound.name())
            .setSubject(new Reference(patient))
            .setEncounter(encounter(outbound));
    result.getDerivedFrom().replaceAll(source -> logical(source, outbound));
    result.getPerformer().replaceAll(who -> new Reference().setDisplay(who.getDisplay()));
    Stream.concat(
            Stream.of(result.getCode()),
            result.getComponent().stream().map(Observation.ObservationComponentComponent::getCode))
        .forEach(
            code ->
                route
                    .code(OutboundResult.quantity(code))
                    .ifPresent(
                        theirs ->
                            code.setCoding(
                                new ArrayList<>(
                                    List.of(new Coding(theirs.system(), theirs.code(), null))))));
    for (Coding coding :
        Fhir.CONTEXT.newTerser().getAllPopulatedChildElementsOfType(result, Coding.class)) {
      if (Set.of(Fhir.QUANTITY, Fhir.METHOD, AlertMapper.RULE, AlertMapper.ALERT.system())
          .contains(coding.getSystem())) {
        coding.setSystem(coding.getSystem().replace("urn:pulsegate:", FORWARDED));
      }
    }
    return result;
  }

  /**
   * In the EHR our reference would mean nothing, or something else, so it becomes an identifier.
   */
  private static Reference logical(Reference ours, OutboundResult outbound) {
    return new Reference()
        .setIdentifier(
            ours.hasIdentifier()
                ? ours.getIdentifier()
                : outbound.name().copy().setValue(ours.getReference()))
        .setDisplay(ours.getDisplay());
  }

  /** A conditional reference would fail every result of a visit that the EHR does not know. */
  private @Nullable Reference encounter(OutboundResult outbound) {
    return outbound.encounter().isEmpty() || !route.encounterSystem().isEmpty()
        ? EncounterMapper.encounter(outbound.encounter())
        : new Reference()
            .setType("Encounter")
            .setIdentifier(
                new Identifier()
                    .setSystem(EncounterMapper.VISIT_SYSTEM)
                    .setValue(outbound.encounter()));
  }

  private static <R extends Resource> R bare(R resource) {
    resource.setIdElement(null).getMeta().setVersionId(null).setLastUpdated(null);
    return resource;
  }

  private static Bundle.BundleEntryRequestComponent add(
      Bundle bundle, Resource resource, String fullUrl) {
    return bundle.addEntry().setFullUrl(fullUrl).setResource(resource).getRequest();
  }

  private static String uuid(Identifier name, String more) {
    return UUID.nameUUIDFromBytes((name.getSystem() + " " + name.getValue() + more).getBytes(UTF_8))
        .toString();
  }
}
