package org.pulsegate.system;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.pulsegate.system.Specimens.element;
import static org.pulsegate.system.Specimens.give;
import static org.pulsegate.system.Specimens.minimal;
import static org.pulsegate.system.Specimens.path;

import ca.uhn.fhir.rest.api.EncodingEnum;
import ca.uhn.fhir.rest.api.MethodOutcome;
import ca.uhn.fhir.rest.api.PreferReturnEnum;
import ca.uhn.fhir.rest.api.SearchStyleEnum;
import ca.uhn.fhir.rest.api.SummaryEnum;
import ca.uhn.fhir.rest.client.api.IGenericClient;
import ca.uhn.fhir.rest.server.exceptions.PreconditionFailedException;
import ca.uhn.fhir.rest.server.exceptions.ResourceGoneException;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.CapabilityStatement;
import org.hl7.fhir.r4.model.CapabilityStatement.CapabilityStatementRestResourceComponent;
import org.hl7.fhir.r4.model.CapabilityStatement.CapabilityStatementRestResourceSearchParamComponent;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.HumanName;
import org.hl7.fhir.r4.model.IdType;
import org.hl7.fhir.r4.model.Narrative;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.StringType;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** HAPI's stock client does all that the CapabilityStatement offers, for each type. */
class FhirClientIT extends FhirFixture {
  private final IGenericClient client = api.client();

  private List<CapabilityStatementRestResourceComponent> offered() {
    List<CapabilityStatementRestResourceComponent> offered =
        client
            .capabilities()
            .ofType(CapabilityStatement.class)
            .execute()
            .getRestFirstRep()
            .getResource();
    assertThat(offered)
        .map(CapabilityStatementRestResourceComponent::getType)
        .contains(
            "Observation",
            "Device",
            "DeviceMetric",
            "Patient",
            "Encounter",
            "Location",
            "Practitioner",
            "Organization",
            "Procedure",
            "DiagnosticReport",
            "Provenance",
            "CodeSystem");
    // The audit trail cannot be written, and AuditIT reads and searches it.
    return offered.stream().filter(offer -> !offer.getType().equals("AuditEvent")).toList();
  }

  private List<String> ids(String query) {
    return api.page(query).getEntry().stream()
        .map(entry -> entry.getResource().getIdPart())
        .toList();
  }

  @ParameterizedTest
  @EnumSource(
      value = EncodingEnum.class,
      names = {"JSON", "XML"})
  void everyInteractionWorks(EncodingEnum encoding) {
    client.setEncoding(encoding);
    for (CapabilityStatementRestResourceComponent offer : offered()) {
      Set<String> codes =
          offer.getInteraction().stream()
              .map(one -> one.getCode().toCode())
              .collect(Collectors.toSet());
      assertThat(codes)
          .isSubsetOf(
              "create",
              "read",
              "vread",
              "update",
              "delete",
              "search-type",
              "history-instance",
              "history-type");
      String type = offer.getType();
      Resource resource = minimal(type);
      MethodOutcome created =
          client.create().resource(resource).prefer(PreferReturnEnum.MINIMAL).execute();
      String id = created.getId().getIdPart();
      String byId = type + "?_id=" + id;
      assertThat(created.getCreated()).isTrue();
      assertThat(created.getResource()).isNull();
      assertThat(
              client
                  .create()
                  .resource(resource)
                  .conditionalByUrl(byId)
                  .execute()
                  .getId()
                  .getIdPart())
          .isEqualTo(id);

      Resource second =
          (Resource)
              client
                  .update()
                  .resource(resource.setLanguage("de").setId(id))
                  .withId(new IdType(type, id, "1"))
                  .execute()
                  .getResource();
      assertThat(second.getMeta().getVersionId()).isEqualTo("2");
      assertThatThrownBy(
              () ->
                  client
                      .update()
                      .resource(minimal(type))
                      .withId(new IdType(type, id, "1"))
                      .execute())
          .isInstanceOf(PreconditionFailedException.class);
      client.update().resource(minimal(type).setLanguage("fr")).conditionalByUrl(byId).execute();
      assertThat(((Resource) client.read().resource(type).withId(id).execute()).getLanguage())
          .isEqualTo("fr");
      assertThat(
              ((Resource) client.read().resource(type).withIdAndVersion(id, "2").execute())
                  .getLanguage())
          .isEqualTo("de");
      assertThat(
              client.read().resource(type).withId(id).ifVersionMatches("3").returnNull().execute())
          .isNull();
      assertThat(
              client
                  .search()
                  .forResource(type)
                  .whereMap(Map.of("_id", List.of(id)))
                  .usingStyle(SearchStyleEnum.POST)
                  .returnBundle(Bundle.class)
                  .execute()
                  .getTotal())
          .isEqualTo(1);

      (encoding == EncodingEnum.XML
              ? client.delete().resourceConditionalByUrl(byId)
              : client.delete().resourceById(type, id))
          .execute();
      checkDeleted(type, id, codes.contains("history-type"), second);
    }
  }

  private void checkDeleted(String type, String id, boolean typeHistory, Resource second) {
    assertThatThrownBy(() -> client.read().resource(type).withId(id).execute())
        .isInstanceOf(ResourceGoneException.class);
    assertThat(ids(type + "?_id=" + id)).isEmpty();
    Bundle newest =
        client
            .history()
            .onInstance(new IdType(type, id))
            .returnBundle(Bundle.class)
            .count(3)
            .execute();
    assertThat(
            Stream.of(newest, client.loadPage().next(newest).execute())
                .flatMap(page -> page.getEntry().stream()))
        .map(entry -> entry.getRequest().getMethod() + " " + entry.getResponse().getEtag())
        .containsExactly("DELETE W/\"4\"", "PUT W/\"3\"", "PUT W/\"2\"", "POST W/\"1\"");
    if (typeHistory) {
      assertThat(
              client
                  .history()
                  .onType(type)
                  .returnBundle(Bundle.class)
                  .since(second.getMeta().getLastUpdatedElement())
                  .count(1000)
                  .execute()
                  .getEntry())
          .filteredOn(entry -> entry.getFullUrl().endsWith(id))
          .hasSizeGreaterThanOrEqualTo(3);
    }
    assertThat(client.update().resource(minimal(type).setId(unique())).execute().getCreated())
        .isTrue();
  }

  @Test
  void everySearchParameterFindsWhatHasItsValueAndNothingElse() {
    int tried = 0;
    for (CapabilityStatementRestResourceComponent offer : offered()) {
      String type = offer.getType();
      String decoy = api.create(minimal(type));
      for (CapabilityStatementRestResourceSearchParamComponent parameter : offer.getSearchParam()) {
        String name = parameter.getName();
        if (type.equals("Observation") && name.matches("firmware|serial-number|unit")) {
          // These are no elements of the resource. AuditIT and EncountersIT search by them.
          continue;
        }
        Resource resource = minimal(type);
        String value = give(resource, name, unique());
        Resource stored =
            (Resource)
                client.create().resource(Specimens.completed(resource)).execute().getResource();
        String id = stored.getIdPart();
        value =
            name.equals("_id")
                ? id
                : name.equals("_lastUpdated")
                    ? stored.getMeta().getLastUpdatedElement().getValueAsString()
                    : value;
        assertThat(ids(type + "?_id=" + id + "," + decoy + "&" + name + "=" + value))
            .as("%s?%s=%s", type, name, value)
            .containsExactly(id);
        tried++;
      }
    }
    assertThat(tried).isGreaterThan(200);
  }

  @Test
  void everyIncludeAndReverseIncludeLeadsToItsResource() {
    List<CapabilityStatementRestResourceComponent> offered = offered();
    Set<String> followed = new TreeSet<>();
    for (CapabilityStatementRestResourceComponent offer : offered) {
      for (StringType include : offer.getSearchRevInclude()) {
        String[] parts = include.getValue().split(":", 2);
        String target = api.create(minimal(offer.getType()));
        Resource resource = minimal(parts[0]);
        ((Reference) element(resource, path(parts[0], parts[1])))
            .setReference(offer.getType() + "/" + target);

        String source = api.create(Specimens.completed(resource));
        assertThat(ids(offer.getType() + "?_id=" + target + "&_revinclude=" + include))
            .as("%s to %s", include, offer.getType())
            .containsExactly(target, source);
        assertThat(ids(parts[0] + "?_id=" + source + "&_include=" + include))
            .as("%s to %s", include, offer.getType())
            .containsExactly(source, target);
        followed.add(include.getValue());
      }
    }
    assertThat(
            offered.stream()
                .flatMap(offer -> offer.getSearchInclude().stream())
                .map(StringType::getValue))
        .isNotEmpty()
        .containsExactlyInAnyOrderElementsOf(followed);
  }

  @Test
  void summariesAndElementsLeaveOutTheRestAndSaySo() {
    Patient patient =
        new Patient()
            .setActive(true)
            .addName(new HumanName().setFamily("x"))
            .setMaritalStatus(new CodeableConcept().setText("x"));
    patient.getText().setStatus(Narrative.NarrativeStatus.GENERATED).setDivAsString("<div>x</div>");
    String id = api.create(patient);
    Map.of(
            SummaryEnum.TRUE,
            "name",
            SummaryEnum.TEXT,
            "text",
            SummaryEnum.DATA,
            "name maritalStatus")
        .forEach(
            (mode, expected) -> {
              Patient found =
                  (Patient)
                      client
                          .search()
                          .forResource(Patient.class)
                          .where(Patient.RES_ID.exactly().code(id))
                          .summaryMode(mode)
                          .returnBundle(Bundle.class)
                          .execute()
                          .getEntryFirstRep()
                          .getResource();
              assertThat(
                      Stream.of("name", "text", "maritalStatus")
                          .filter(name -> found.getNamedProperty(name).hasValues()))
                  .containsExactly(expected.split(" "));
              assertThat(found.getMeta().getTagFirstRep().getCode()).isEqualTo("SUBSETTED");
            });
    Patient found =
        client.read().resource(Patient.class).withId(id).elementsSubset("maritalStatus").execute();
    assertThat(List.of(found.hasMaritalStatus(), found.hasName())).containsExactly(true, false);
  }
}
