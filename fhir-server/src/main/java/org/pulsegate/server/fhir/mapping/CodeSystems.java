package org.pulsegate.server.fhir.mapping;

import java.util.List;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.CodeSystem;
import org.hl7.fhir.r4.model.Enumerations;
import org.pulsegate.computation.Methods;
import org.pulsegate.computation.signal.Code;
import org.pulsegate.computation.signal.Event;
import org.pulsegate.computation.signal.Part;
import org.pulsegate.computation.signal.Quantity;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.persistence.db.ServerIds;
import org.pulsegate.server.fhir.format.Fhir;

/** The server's own code systems, built from the same tables as the resources that use them. */
public final class CodeSystems {
  private CodeSystems() {}

  public static List<CodeSystem> all() {
    return List.of(
        // Any part can follow any quantity, so only those of the panels are listed.
        of(
                "quantity",
                "What a result states. A component's code is QUANTITY.PART, with a part from"
                    + " urn:pulsegate:part.",
                Stream.of(Quantity.values())
                    .flatMap(
                        quantity ->
                            Stream.concat(
                                Stream.of(ResultMapper.ownCode(quantity)),
                                quantity.panel().stream()
                                    .map(part -> ResultMapper.ownCode(quantity, part)))))
            .addConcept(
                new CodeSystem.ConceptDefinitionComponent()
                    .setCode(AlertMapper.OWN.code())
                    .setDisplay(AlertMapper.OWN.display()))
            .setContent(CodeSystem.CodeSystemContentMode.FRAGMENT),
        of(
            "part",
            "The components of results.",
            Stream.of(Part.values()).map(part -> new Code("", part.id(), part.title()))),
        of(
            "method",
            "How a result was derived.",
            Stream.concat(Methods.all().stream(), Stream.of(AlertMapper.METHOD))
                .map(method -> new Code("", method.id(), method.title()))),
        of(
            "signal",
            "What a channel of samples measures.",
            Stream.of(Signal.values()).map(DeviceMapper::ownCode)),
        of(
            "event",
            "Moments of care that methods measure from.",
            Stream.of(Event.values()).map(event -> new Code("", event.id(), event.title()))),
        of(
            "tag",
            "Cautions on a resource.",
            Stream.of(Fhir.INVESTIGATIONAL, Fhir.ASSUMED_TIME, AlertMapper.NOT_PAGED)),
        of(
            "category",
            "Kinds of Observation that FHIR has no category for.",
            Stream.of(AlertMapper.ALERT, AlertMapper.DEVICE_STATUS)),
        of(
            "alert-part",
            "The components of an alert, and their values.",
            AlertMapper.PARTS.stream()),
        of(
            "report",
            "The kinds of DiagnosticReport.",
            Stream.of(StudyReportMapper.SLEEP_STUDY, CaseSummaryCodes.REPORT)),
        of("summary", "The times that a case summary counts.", CaseSummaryCodes.PARTS.stream()),
        of(
            "device-type",
            "A device, its modules and their channels.",
            Stream.concat(
                Stream.of(DeviceMapper.WHOLE),
                Stream.of(DeviceHierarchy.values()).flatMap(part -> part.codes().stream()))));
  }

  private static CodeSystem of(String name, String description, Stream<Code> codes) {
    CodeSystem system =
        new CodeSystem()
            .setUrl("urn:pulsegate:" + name)
            .setName("Pulsegate_" + name.replace('-', '_'))
            .setTitle("Pulsegate " + name + " codes")
            .setStatus(Enumerations.PublicationStatus.ACTIVE)
            .setExperimental(false)
            .setPublisher("Pulsegate")
            .setDescription(description)
            .setCaseSensitive(true)
            .setContent(CodeSystem.CodeSystemContentMode.COMPLETE);
    system.setId(ServerIds.of(name));
    codes.forEach(code -> system.addConcept().setCode(code.code()).setDisplay(code.display()));
    return system;
  }
}
