package org.pulsegate.server.http.fhir.endpoint;

import java.lang.management.ManagementFactory;
import java.time.ZoneId;
import java.util.EnumSet;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.CanonicalType;
import org.hl7.fhir.r4.model.CapabilityStatement;
import org.hl7.fhir.r4.model.CapabilityStatement.CapabilityStatementRestResourceComponent;
import org.hl7.fhir.r4.model.CapabilityStatement.TypeRestfulInteraction;
import org.hl7.fhir.r4.model.DateTimeType;
import org.hl7.fhir.r4.model.Enumerations;
import org.hl7.fhir.r4.model.Enumerations.SearchParamType;
import org.hl7.fhir.r4.model.UriType;
import org.pulsegate.server.delivery.outbox.SubscriptionTopic;
import org.pulsegate.server.delivery.subscription.WebSocketSessions;
import org.pulsegate.server.fhir.format.Fhir;
import org.pulsegate.server.fhir.format.Json;
import org.pulsegate.server.fhir.search.ResourceType;
import org.pulsegate.server.fhir.search.SearchRequest;
import org.pulsegate.server.http.fhir.request.RequestBodyReader;
import org.pulsegate.server.http.fhir.write.BundleProcessor;

/**
 * Answers {@code metadata} with exactly what {@link ResourceType} and {@link FhirDispatcher} do.
 */
final class CapabilityStatementBuilder {

  private static final String CORE = "http://hl7.org/fhir/OperationDefinition/";
  private static final String BACKPORT = "http://hl7.org/fhir/uv/subscriptions-backport/";
  private static final String BULK = "http://hl7.org/fhir/uv/bulkdata/OperationDefinition/";

  private CapabilityStatementBuilder() {}

  static String json(String base, ZoneId zone) {
    CapabilityStatement statement =
        new CapabilityStatement()
            .setName("Pulsegate")
            .setStatus(Enumerations.PublicationStatus.ACTIVE)
            .setDateElement(
                new DateTimeType(
                    Fhir.text(ManagementFactory.getRuntimeMXBean().getStartTime() * 1000)))
            .setKind(CapabilityStatement.CapabilityStatementKind.INSTANCE)
            .setFhirVersion(Enumerations.FHIRVersion._4_0_1)
            .addFormat("json")
            .addFormat("xml");
    statement.getSoftware().setName("Pulsegate");
    statement
        .getImplementation()
        .setDescription("Bedside signals as FHIR Observations")
        .setUrl(base);
    CapabilityStatement.CapabilityStatementRestComponent rest =
        statement
            .addRest()
            .setMode(CapabilityStatement.RestfulCapabilityMode.SERVER)
            .setDocumentation(
                ("A body may have %d bytes and %d levels, a Bundle %d entries, and a page %d"
                        + " results. Dates with no zone are in %s. Resources whose id starts with"
                        + " `pg-` are the server's own, and cannot be changed.")
                    .formatted(
                        RequestBodyReader.LONGEST,
                        Json.DEEPEST,
                        BundleProcessor.MOST_ENTRIES,
                        SearchRequest.MOST_COUNT,
                        zone));
    rest.addExtension(
        "http://hl7.org/fhir/StructureDefinition/capabilitystatement-websocket",
        new UriType(WebSocketSessions.url(base)));
    rest.getSecurity()
        .setDescription("Every request but this one needs `Authorization: Bearer TOKEN`.");
    rest.addInteraction().setCode(CapabilityStatement.SystemRestfulInteraction.TRANSACTION);
    rest.addInteraction().setCode(CapabilityStatement.SystemRestfulInteraction.BATCH);
    rest.addOperation().setName("export").setDefinition(BULK + "export");
    rest.getSecurity()
        .addService()
        .addCoding()
        .setSystem("http://terminology.hl7.org/CodeSystem/restful-security-service")
        .setCode("SMART-on-FHIR");
    Stream.of(ResourceType.values())
        .forEach(resourceType -> describe(resourceType, rest.addResource()));
    return Fhir.json(statement);
  }

  private static void describe(
      ResourceType resourceType, CapabilityStatementRestResourceComponent resource) {
    resourceType
        .parameters()
        .values()
        .forEach(
            parameter ->
                resource
                    .addSearchParam()
                    .setName(parameter.name())
                    .setType(parameter.type())
                    .setDocumentation(parameter.meaning()));
    if (resourceType == ResourceType.AUDIT_EVENT) {
      Stream.of(
              TypeRestfulInteraction.READ,
              TypeRestfulInteraction.VREAD,
              TypeRestfulInteraction.SEARCHTYPE)
          .forEach(code -> resource.setType(resourceType.type()).addInteraction().setCode(code));
      return;
    }
    resource
        .setType(resourceType.type())
        .setReadHistory(true)
        .setUpdateCreate(true)
        .setVersioning(CapabilityStatement.ResourceVersionPolicy.VERSIONEDUPDATE)
        .setConditionalCreate(true)
        .setConditionalUpdate(true)
        .setConditionalDelete(CapabilityStatement.ConditionalDeleteStatus.SINGLE)
        .setConditionalRead(CapabilityStatement.ConditionalReadStatus.NOTMATCH);
    Stream.of(
            TypeRestfulInteraction.READ,
            TypeRestfulInteraction.VREAD,
            TypeRestfulInteraction.SEARCHTYPE,
            TypeRestfulInteraction.CREATE,
            TypeRestfulInteraction.UPDATE,
            TypeRestfulInteraction.DELETE,
            TypeRestfulInteraction.HISTORYINSTANCE,
            TypeRestfulInteraction.HISTORYTYPE)
        .filter(
            code ->
                resourceType != ResourceType.PROVENANCE
                    || code != TypeRestfulInteraction.HISTORYTYPE)
        .forEach(code -> resource.addInteraction().setCode(code));
    for (ResourceType source : EnumSet.complementOf(EnumSet.of(ResourceType.AUDIT_EVENT))) {
      source.parameters().values().stream()
          .filter(parameter -> parameter.type() == SearchParamType.REFERENCE)
          .forEach(
              parameter -> {
                Predicate<ResourceType> isTarget =
                    target ->
                        parameter.targets().isEmpty()
                            || parameter.targets().contains(target.type());

                if (source == resourceType && Stream.of(ResourceType.values()).anyMatch(isTarget)) {
                  resource.addSearchInclude(source.type() + ":" + parameter.name());
                }
                if (isTarget.test(resourceType)) {
                  resource.addSearchRevInclude(source.type() + ":" + parameter.name());
                }
              });
    }
    addOperations(resourceType, resource);
  }

  private static void addOperations(
      ResourceType resourceType, CapabilityStatementRestResourceComponent resource) {
    resource.addOperation().setName("validate").setDefinition(CORE + "Resource-validate");
    if (resourceType == ResourceType.PATIENT || resourceType == ResourceType.ENCOUNTER) {
      resource
          .addOperation()
          .setName("case-summary")
          .setDefinition("urn:pulsegate:operation:case-summary")
          .setDocumentation(
              "The latest stay's case summary, as a DiagnosticReport. `date` chooses another"
                  + " stay.");
    }
    if (resourceType == ResourceType.OBSERVATION) {
      resource.addOperation().setName("lastn").setDefinition(CORE + "Observation-lastn");
      resource.addOperation().setName("stats").setDefinition(CORE + "Observation-stats");
      resource
          .addOperation()
          .setName("waveform")
          .setDefinition("urn:pulsegate:operation:waveform")
          .setDocumentation(
              "A patient's waves as SampledData. Takes `patient`, `start` and `end`, and optionally"
                  + " `signal` and `device`.");
      resource
          .addOperation()
          .setName("trail")
          .setDefinition("urn:pulsegate:operation:trail")
          .setDocumentation("All that a result was made from.");
      resource
          .addOperation()
          .setName("verify")
          .setDefinition("urn:pulsegate:operation:verify")
          .setDocumentation("Derives a result again from its samples.");
      resource
          .addOperation()
          .setName("acknowledge")
          .setDefinition("urn:pulsegate:operation:acknowledge")
          .setDocumentation("Records who has seen an alert. Takes `by`, and `end` to end it.");
    } else if (resourceType == ResourceType.SUBSCRIPTION) {
      resource.addSupportedProfile(BACKPORT + "StructureDefinition/backport-subscription");
      Stream.of("status", "events", "get-ws-binding-token")
          .forEach(
              name ->
                  resource
                      .addOperation()
                      .setName(name)
                      .setDefinition(
                          BACKPORT + "OperationDefinition/backport-subscription-" + name));
      Stream.of(SubscriptionTopic.values())
          .forEach(
              topic ->
                  resource.addExtension(
                      BACKPORT
                          + "StructureDefinition/capabilitystatement-subscriptiontopic-canonical",
                      new CanonicalType(topic.url())));
    } else if (resourceType == ResourceType.PATIENT) {
      resource.addOperation().setName("export").setDefinition(BULK + "patient-export");
    }
  }
}
