package org.pulsegate.server.fhir.mapping;

import org.hl7.fhir.r4.model.Identifier;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Provenance;
import org.hl7.fhir.r4.model.Reference;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.server.fhir.format.Fhir;

/** Builds the parts that every Provenance has, and the Provenance of an imported Observation. */
public final class ProvenanceMapper {
  private ProvenanceMapper() {}

  /**
   * Builds the Provenance of a cuff reading that came with an import. The reading must already have
   * its id, version and time.
   */
  public static Provenance ofGiven(Observation given) {
    Provenance provenance = of(given);
    agent(provenance, "enterer", new Reference().setDisplay("The user who imported the recording"));
    if (given.hasDevice() && !given.getDevice().getReferenceElement().isLocal()) {
      source(provenance, given.getDevice().copy());
    }
    return provenance;
  }

  static Provenance of(Observation stamped) {
    Provenance provenance =
        of(
            stamped.getIdPart(),
            Integer.parseInt(stamped.getMeta().getVersionId()),
            Span.micros(stamped.getMeta().getLastUpdated().toInstant()));
    stamped.getMeta().getSecurity().forEach(provenance.getMeta()::addSecurity);
    return provenance;
  }

  /** Adds to a reference the identifier of a time range of a device's samples. */
  static Reference samples(Reference reference, String deviceId, Signal signal, Span span) {
    return reference
        .setIdentifier(
            new Identifier()
                .setSystem("urn:pulsegate:samples")
                .setValue(
                    deviceId
                        + "/"
                        + signal.id()
                        + "/"
                        + Span.instant(span.startUs())
                        + "/"
                        + Span.instant(span.endUs())))
        .setDisplay(signal.id() + " samples");
  }

  static Provenance of(String id, int version, long recordedUs) {
    Provenance provenance =
        Fhir.stamp(new Provenance(), id, version, recordedUs)
            .setRecordedElement(Fhir.instant(recordedUs));
    provenance.addTarget().setReference("Observation/" + id + "/_history/" + version);
    return provenance;
  }

  static void agent(Provenance provenance, String type, Reference who) {
    provenance
        .addAgent()
        .setWho(who)
        .getType()
        .addCoding()
        .setSystem(Fhir.HL7 + "provenance-participant-type")
        .setCode(type);
  }

  static void source(Provenance provenance, Reference what) {
    provenance.addEntity().setRole(Provenance.ProvenanceEntityRole.SOURCE).setWhat(what);
  }
}
