package org.pulsegate.server.api;

import ca.uhn.fhir.rest.annotation.Metadata;
import ca.uhn.fhir.rest.api.server.RequestDetails;
import ca.uhn.fhir.rest.server.IServerConformanceProvider;
import ca.uhn.fhir.rest.server.RestfulServer;
import jakarta.servlet.http.HttpServletRequest;
import java.time.Instant;
import java.util.Date;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.CapabilityStatement;
import org.hl7.fhir.r4.model.CapabilityStatement.TypeRestfulInteraction;
import org.hl7.fhir.r4.model.Enumerations;

/** Answers {@code metadata} with exactly what {@link Served} lists. */
public final class Capabilities implements IServerConformanceProvider<CapabilityStatement> {
  private final Instant started = Instant.now();

  Capabilities() {}

  @Override
  public void setRestfulServer(RestfulServer server) {}

  @Override
  @Metadata
  public CapabilityStatement getServerConformance(
      HttpServletRequest request, RequestDetails details) {
    CapabilityStatement statement =
        new CapabilityStatement()
            .setName("Pulsegate")
            .setStatus(Enumerations.PublicationStatus.ACTIVE)
            .setDate(Date.from(started))
            .setKind(CapabilityStatement.CapabilityStatementKind.INSTANCE)
            .setFhirVersion(Enumerations.FHIRVersion._4_0_1)
            .addFormat("json")
            .addFormat("xml");
    statement.getSoftware().setName("Pulsegate");
    statement
        .getImplementation()
        .setDescription("Bedside signals as FHIR Observations")
        .setUrl(details.getFhirServerBase());
    CapabilityStatement.CapabilityStatementRestComponent rest =
        statement.addRest().setMode(CapabilityStatement.RestfulCapabilityMode.SERVER);
    rest.getSecurity()
        .setDescription("Every request but this one needs `Authorization: Bearer TOKEN`.");
    for (Served served : Served.values()) {
      CapabilityStatement.CapabilityStatementRestResourceComponent resource =
          rest.addResource()
              .setType(served.type())
              .setReadHistory(true)
              .setUpdateCreate(served.isWritable())
              .setVersioning(
                  served.isWritable()
                      ? CapabilityStatement.ResourceVersionPolicy.VERSIONEDUPDATE
                      : CapabilityStatement.ResourceVersionPolicy.VERSIONED);
      Stream.of(
              TypeRestfulInteraction.READ,
              TypeRestfulInteraction.VREAD,
              TypeRestfulInteraction.SEARCHTYPE)
          .forEach(code -> resource.addInteraction().setCode(code));
      if (served.isWritable()) {
        Stream.of(TypeRestfulInteraction.CREATE, TypeRestfulInteraction.UPDATE)
            .forEach(code -> resource.addInteraction().setCode(code));
      }
      served
          .parameters()
          .forEach(
              parameter ->
                  resource.addSearchParam().setName(parameter.name()).setType(parameter.type()));
      if (served == Served.OBSERVATION) {
        resource
            .addSearchRevInclude(Served.PROVENANCE_OF_RESULTS)
            .setDocumentation("Clients can write cuff readings and events only.");
      }
    }
    return statement;
  }
}
