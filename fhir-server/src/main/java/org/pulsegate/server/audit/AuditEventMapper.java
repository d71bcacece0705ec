package org.pulsegate.server.audit;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.Map;
import org.hl7.fhir.r4.model.AuditEvent;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Coding;
import org.hl7.fhir.r4.model.Identifier;
import org.hl7.fhir.r4.model.InstantType;
import org.hl7.fhir.r4.model.Reference;
import org.pulsegate.computation.signal.Named;
import org.pulsegate.persistence.audit.AuditLog;
import org.pulsegate.server.fhir.format.Fhir;
import org.pulsegate.server.fhir.format.Json;

/** A row of the audit trail as an AuditEvent, in the shape of IHE's Basic Audit Log Patterns. */
public final class AuditEventMapper {
  public static final String CALLER = "urn:pulsegate:caller";

  private static final String OWN = "urn:pulsegate:audit";

  private static final String HL7 = "http://terminology.hl7.org/CodeSystem/";
  private static final String DICOM = "http://dicom.nema.org/resources/ontology/DCM";
  private static final Map<AuditAction, String> PROFILES =
      Map.of(
          AuditAction.CREATE,
          "Create",
          AuditAction.READ,
          "Read",
          AuditAction.VREAD,
          "Read",
          AuditAction.UPDATE,
          "Update",
          AuditAction.DELETE,
          "Delete",
          AuditAction.SEARCH_TYPE,
          "Query");

  private AuditEventMapper() {}

  public static String body(long number, long timeUs, AuditLog.Row row) {
    AuditAction action = Named.parse(AuditAction.class, row.kind());
    AuditEvent event =
        new AuditEvent()
            .setType(new Coding(HL7 + "audit-event-type", "rest", null))
            .addSubtype(
                new Coding(
                    action.isOurs() ? OWN : "http://hl7.org/fhir/restful-interaction",
                    action.id(),
                    null))
            .setAction(AuditEvent.AuditEventAction.fromCode(action.code()))
            .setRecordedElement(new InstantType(Fhir.text(timeUs)))
            .setOutcome(AuditEvent.AuditEventOutcome.fromCode(row.outcome()))
            .setOutcomeDesc(row.detail());
    if (row.outcome().equals("0")
        && PROFILES.containsKey(action)
        && (action == AuditAction.SEARCH_TYPE || !row.entity().isEmpty())) {
      event
          .getMeta()
          .addProfile(
              "https://profiles.ihe.net/ITI/BALP/StructureDefinition/IHE.BasicAudit."
                  + (row.patientId().isEmpty() ? "" : "Patient")
                  + PROFILES.get(action));
    }
    // DICOM's source role (110153) goes to the side that the data flows from.
    boolean outward = action.code().equals("R");
    AuditEvent.AuditEventAgentComponent client =
        agent(
                event,
                new Coding(
                    DICOM,
                    action == AuditAction.DELETE ? "110150" : outward ? "110152" : "110153",
                    null),
                row.address().isEmpty() ? "localhost" : row.address())
            .setWho(
                new Reference()
                    .setIdentifier(new Identifier().setSystem(CALLER).setValue(row.agent()))
                    .setDisplay(row.agent()))
            .setAltId(row.agent())
            .setRequestor(true);
    client.addRole().setText(row.role());
    agent(
            event,
            action == AuditAction.DELETE
                ? new Coding(HL7 + "provenance-participant-type", "custodian", null)
                : new Coding(DICOM, outward ? "110153" : "110152", null),
            "localhost")
        .setWho(new Reference().setDisplay("Pulsegate"))
        .setRequestor(false);
    event.getSource().setObserver(new Reference().setDisplay("Pulsegate"));
    if (!row.entity().isEmpty()) {
      entity(event, "2", "4")
          .setWhat(
              Character.isUpperCase(row.entity().charAt(0))
                  ? new Reference(row.entity())
                  : new Reference().setDisplay(row.entity()));
    }
    if (!row.query().isEmpty()) {
      entity(event, "2", "24").setQuery(row.query().getBytes(UTF_8)).setDescription(row.query());
    }
    if (!row.patientId().isEmpty()) {
      entity(event, "1", "1").setWhat(new Reference("Patient/" + row.patientId()));
    }
    return Json.stored(Json.read(Fhir.json(event)), Long.toString(number));
  }

  private static AuditEvent.AuditEventAgentComponent agent(
      AuditEvent event, Coding type, String address) {
    AuditEvent.AuditEventAgentComponent agent = event.addAgent().setType(new CodeableConcept(type));
    agent
        .getNetwork()
        .setAddress(address)
        .setType(
            address.equals("localhost")
                ? AuditEvent.AuditEventAgentNetworkType._1
                : AuditEvent.AuditEventAgentNetworkType._2);
    return agent;
  }

  private static AuditEvent.AuditEventEntityComponent entity(
      AuditEvent event, String type, String role) {
    return event
        .addEntity()
        .setType(new Coding(HL7 + "audit-entity-type", type, null))
        .setRole(new Coding(HL7 + "object-role", role, null));
  }
}
