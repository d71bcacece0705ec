package org.pulsegate.server.routes;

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
import org.pulsegate.server.resources.AlertResources;
import org.pulsegate.server.resources.Fhir;
import org.pulsegate.server.search.QueryText;

/** Results as the resources of another FHIR server, with none of our ids in their references. */
record Copies(Route route) {
  /** A Pulsegate takes our own code systems from nobody, so a copy has them under this prefix. */
  private static final String FORWARDED = "urn:pulsegate:forwarded:";

  static String search(Identifier name) {
    return "identifier=" + QueryText.token(name.getSystem(), name.getValue());
  }

  /** A reference, which may be a search. */
  static String patient(Route route, Parcel parcel) {
    String system = route.naming().theirs();
    return system.isEmpty()
        ? "Patient/" + parcel.patient()
        : "Patient?identifier=" + QueryText.token(system, parcel.patient());
  }

  /** Sending it twice stores nothing twice. */
  Bundle transaction(List<Parcel> parcels) {
    Bundle bundle = new Bundle().setType(Bundle.BundleType.TRANSACTION);
    Set<String> devices = new HashSet<>();
    for (Parcel parcel : parcels) {
      Device ours = parcel.device();
      // Another serial number or firmware is another Device there, so that earlier results keep
      // theirs.
      Identifier deviceName =
          parcel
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
      Observation result = copy(parcel, patient(route, parcel)).setDevice(device);
      String link = "urn:uuid:" + uuid(parcel.name(), "");
      if (parcel.correction()) {
        add(bundle, result, link)
            .setMethod(Bundle.HTTPVerb.PUT)
            .setUrl("Observation?" + search(parcel.name()));
      } else {
        add(bundle, result, link)
            .setMethod(Bundle.HTTPVerb.POST)
            .setUrl("Observation")
            .setIfNoneExist(search(parcel.name()));
      }
      Provenance trail = bare(parcel.trail().copy()).setTarget(List.of(new Reference(link)));
      trail
          .getAgent()
          .forEach(
              agent ->
                  agent.setWho(
                      agent.getWho().getReference().equals("Device/" + ours.getIdPart())
                          ? device
                          : logical(agent.getWho(), parcel)));
      trail.getEntity().forEach(entity -> entity.setWhat(logical(entity.getWhat(), parcel)));
      // A Provenance has no identifier to search by, so its id is made from its result's.
      String id = uuid(parcel.name(), " " + parcel.version());
      add(bundle, trail.setId(id), "urn:uuid:" + id)
          .setMethod(Bundle.HTTPVerb.PUT)
          .setUrl("Provenance/" + id);
    }
    return bundle;
  }

  /** Only what the strictest EHRs take: one time, one category, and no device. */
  Observation plain(Parcel parcel, String patient) {
    Observation result =
        copy(parcel, patient)
            .setEffective(new DateTimeType(Parcel.time(parcel.result()).toString()))
            .setDevice(null)
            .setDerivedFrom(null)
            .setMethod(null);
    result.getComponent().removeIf(part -> !part.hasValue() || result.hasValue());
    // The EHR has had no earlier version for this to amend.
    return result.getStatus() == Observation.ObservationStatus.AMENDED
        ? result.setStatus(Observation.ObservationStatus.FINAL)
        : result;
  }

  private Observation copy(Parcel parcel, String patient) {
    Observation result =
        bare(parcel.result().copy())
            .addIdentifier(parcel.name())
            .setSubject(new Reference(patient))
            .setEncounter(
                parcel.encounter().isEmpty()
                    ? null
                    : new Reference("Encounter/" + parcel.encounter()));
    result.getDerivedFrom().replaceAll(source -> logical(source, parcel));
    result.getPerformer().replaceAll(who -> new Reference().setDisplay(who.getDisplay()));
    Stream.concat(
            Stream.of(result.getCode()),
            result.getComponent().stream().map(Observation.ObservationComponentComponent::getCode))
        .forEach(
            code ->
                route
                    .code(Parcel.quantity(code))
                    .ifPresent(
                        theirs ->
                            code.setCoding(
                                new ArrayList<>(
                                    List.of(new Coding(theirs.system(), theirs.code(), null))))));
    for (Coding coding :
        Fhir.CONTEXT.newTerser().getAllPopulatedChildElementsOfType(result, Coding.class)) {
      if (Set.of(Fhir.QUANTITY, Fhir.METHOD, AlertResources.RULE, AlertResources.ALERT.system())
          .contains(coding.getSystem())) {
        coding.setSystem(coding.getSystem().replace("urn:pulsegate:", FORWARDED));
      }
    }
    return result;
  }

  /** There, one of our references would mean nothing, or something else. */
  private static Reference logical(Reference ours, Parcel parcel) {
    return new Reference()
        .setIdentifier(
            ours.hasIdentifier()
                ? ours.getIdentifier()
                : parcel.name().copy().setValue(ours.getReference()))
        .setDisplay(ours.getDisplay());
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
