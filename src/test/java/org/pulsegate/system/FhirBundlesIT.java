package org.pulsegate.system;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.CapabilityStatement;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Resource;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.json.JsonMapper;
import tools.jackson.databind.node.ObjectNode;

/** Transactions, batches, conditional writes under contention, and the standards' own examples. */
class FhirBundlesIT extends FhirFixture {
  private final String word = unique();

  /**
   * Each entry is "METHOD URL", and then any more of its fields. Single quotes stand for double
   * ones.
   */
  private String bundle(String type, String... entries) {
    return Stream.of(entries)
        .map(
            entry ->
                entry
                    .replaceFirst(
                        "(?s)^(\\w+) (\\S+) ?(?:IF (\\S+) )?(.*)",
                        "{'request':{'method':'$1','url':'$2','ifNoneExist':'$3'},$4}")
                    .replace(",'ifNoneExist':''", "")
                    .replace(",}", "}"))
        .collect(
            Collectors.joining(
                ",", "{'resourceType':'Bundle','type':'" + type + "','entry':[", "]}"))
        .replace('\'', '"')
        .replace("WORD", word);
  }

  private static String patient(String more) {
    return "'resource':{'resourceType':'Patient','identifier':[{'value':'WORD'}]" + more + "}";
  }

  private static String reading(String subject) {
    return "'resource':{'resourceType':'Observation','identifier':[{'value':'WORD'}],'status':'final','code':{'text':'x'},'subject':{'reference':'"
        + subject
        + "'}}";
  }

  private List<Bundle.BundleEntryComponent> post(String bundle) {
    return api.client()
        .transaction()
        .withBundle(Api.parse(Bundle.class, bundle))
        .execute()
        .getEntry();
  }

  private static List<String> statuses(List<Bundle.BundleEntryComponent> entries) {
    return entries.stream().map(entry -> entry.getResponse().getStatus().substring(0, 3)).toList();
  }

  @Test
  void aTransactionResolvesForwardCircularAndConditionalReferencesAndReadsLast() {
    String bundle =
        bundle(
            "transaction",
            "GET Observation?identifier=WORD",
            "POST Observation " + reading("urn:uuid:1"),
            "POST Observation " + reading("Patient?identifier=WORD"),
            "POST Patient IF identifier=WORD 'fullUrl':'urn:uuid:1',"
                + patient(",'link':[{'type':'seealso','other':{'reference':'urn:uuid:1'}}]"));
    List<Bundle.BundleEntryComponent> first = post(bundle);
    assertThat(statuses(first)).containsExactly("200", "201", "201", "201");
    assertThat(((Bundle) first.get(0).getResource()).getTotal()).isEqualTo(2);
    assertThat(statuses(post(bundle))).containsExactly("200", "201", "201", "200");

    Patient patient = api.read(Patient.class, first.get(3).getResponse().getLocation());
    String reference = "Patient/" + patient.getIdPart();
    assertThat(patient.getLinkFirstRep().getOther().getReference()).isEqualTo(reference);
    assertThat(api.all(Observation.class, "patient.identifier=" + word))
        .hasSize(4)
        .allMatch(reading -> reading.getSubject().getReference().equals(reference));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      quoteCharacter = '`',
      textBlock =
          """
          POST Claim 'resource':{'resourceType':'Claim'}                       ; 400 ; 'Claim'
          POST Observation 'resource':{'resourceType':'Observation'}           ; 422 ; entry 2: Observation.status
          DELETE Patient/WORD                                                  ; 400 ; twice
          PUT Patient?identifier=WORD 'resource':{'resourceType':'Patient','identifier':[{'value':'WORD'}]} ; 400 ; twice
          GET Patient/absent                                                    ; 404 ; entry 2
          POST Device 'resource':{'resourceType':'Device','patient':{'reference':'Patient?identifier=none'}} ; 412 ; matches nothing
          """)
  void aTransactionIsAllOrNothing(String bad, int status, String cause)
      throws IOException, InterruptedException {
    assertRefused(
        api.send(
            "POST",
            "/fhir",
            bundle("transaction", "PUT Patient/WORD " + patient(",'id':'WORD'"), bad)),
        status,
        cause);
    assertThat(api.all(Patient.class, "identifier=" + word)).isEmpty();
  }

  @Test
  void theEntriesOfABatchAreIndependent() {
    assertThat(
            statuses(
                post(
                    bundle(
                        "batch",
                        "POST Patient " + patient(""),
                        "GET Basic/1",
                        "POST Patient " + patient(""),
                        "PUT Patient?identifier=WORD " + patient(""),
                        "DELETE Patient?identifier=WORD"))))
        .containsExactly("201", "404", "201", "412", "412");
    assertThat(api.all(Patient.class, "identifier=" + word)).hasSize(2);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "POST Patient IF identifier=WORD",
        "PUT Patient?identifier=WORD",
        "POST Observation IF identifier=WORD",
        "PUT Observation?identifier=WORD"
      })
  void parallelIdenticalConditionalWritesLeaveOneResource(String request)
      throws InterruptedException, ExecutionException {
    boolean patient = request.contains("Patient");
    CyclicBarrier together = new CyclicBarrier(12);
    ExecutorService clients = Executors.newFixedThreadPool(12);
    List<String> statuses = new ArrayList<>();
    for (Future<List<String>> answer :
        clients.invokeAll(
            IntStream.range(0, 12)
                .<Callable<List<String>>>mapToObj(
                    i ->
                        () -> {
                          String bundle =
                              bundle(
                                  i % 2 == 0 ? "batch" : "transaction",
                                  request + " " + (patient ? patient("") : reading("Patient/x")));
                          together.await();
                          return statuses(
                              Api.parse(Bundle.class, api.ok("POST", "/fhir", bundle)).getEntry());
                        })
                .toList())) {
      statuses.addAll(answer.get());
    }
    clients.shutdown();
    assertThat(statuses).containsOnly("200", "201").containsOnlyOnce("201");
    assertThat(api.page((patient ? "Patient" : "Observation") + "?identifier=" + word).getTotal())
        .isEqualTo(1);
  }

  @Test
  void eachExampleOfAServedTypeIsReadBackEqualInBothFormats() throws IOException {
    List<String> served =
        api
            .client()
            .capabilities()
            .ofType(CapabilityStatement.class)
            .execute()
            .getRestFirstRep()
            .getResource()
            .stream()
            .map(offer -> offer.getType())
            .filter(type -> !type.matches("Subscription|AuditEvent"))
            .toList();
    assertThat(
            statuses(
                Api.parse(
                        Bundle.class,
                        api.ok(
                            "POST",
                            "/fhir",
                            Files.readString(
                                TestStack.shared("fhir/examples/phd-bundle-example-1.json"))))
                    .getEntry()))
        .hasSize(6)
        .containsOnly("201");
    int count = 0;
    try (Stream<Path> files = Files.list(TestStack.shared("fhir/examples"))) {
      for (Path file : files.toList()) {
        Resource example = Api.parse(file);
        for (Resource given :
            example instanceof Bundle bundle
                ? bundle.getEntry().stream()
                    .map(Bundle.BundleEntryComponent::getResource)
                    .filter(Objects::nonNull)
                    .toList()
                : List.of(example)) {
          if (served.contains(given.fhirType())) {
            String text =
                given == example
                    ? Files.readString(file)
                    : Api.CONTEXT.newJsonParser().encodeResourceToString(given);
            roundTrip(given.fhirType(), text, given == example && file.toString().endsWith(".xml"));
            count++;
          }
        }
      }
    }
    assertThat(count).isGreaterThan(80);
  }

  private void roundTrip(String type, String text, boolean xml) {
    String id =
        JsonMapper.shared()
            .readTree(
                api.ok(
                    "POST",
                    "/fhir/" + type,
                    text,
                    "Content-Type",
                    xml ? "application/fhir+xml" : "application/fhir+json",
                    "Accept",
                    "application/fhir+json"))
            .path("id")
            .asString();
    String path = "/fhir/" + type + "/" + id;
    String given = xml ? fromXml(text) : text;
    assertThat(content(api.ok("GET", path, ""))).isEqualTo(content(given));
    // XML has its own way with the white space of a narrative.
    assertThat(
            content(fromXml(api.ok("GET", path + "?_format=xml", ""))).without("text").toString())
        .isEqualToIgnoringWhitespace(
            content(
                    Api.CONTEXT
                        .newJsonParser()
                        .encodeResourceToString(Api.CONTEXT.newJsonParser().parseResource(given)))
                .without("text")
                .toString());
  }

  private static String fromXml(String xml) {
    return Api.CONTEXT
        .newJsonParser()
        .encodeResourceToString(
            Api.CONTEXT.newXmlParser().parseResource(xml.replace("\uFEFF", "")));
  }

  /** Less what the server assigns. */
  private static ObjectNode content(String json) {
    ObjectNode resource = (ObjectNode) JsonMapper.shared().readTree(json);
    if (resource.withObjectProperty("meta").remove(List.of("versionId", "lastUpdated")).isEmpty()) {
      resource.remove("meta");
    }
    return resource.without("id");
  }

  @Test
  void aConditionMayNameAnotherEntryAndHaveSpacesAsPluses()
      throws IOException, InterruptedException {
    String bundle =
        bundle(
            "transaction",
            "POST Observation IF patient=urn:uuid:1 " + reading("urn:uuid:1"),
            "POST Patient IF family=van+WORD 'fullUrl':'urn:uuid:1',"
                + patient(",'name':[{'family':'van WORD'}]"));
    assertThat(statuses(post(bundle))).containsExactly("201", "201");
    assertThat(statuses(post(bundle))).containsExactly("200", "200");
    assertRefused(
        api.send("POST", "/fhir", bundle.replace("ifNoneExist", "ifNoneExists")),
        400,
        "ifNoneExist,");
  }
}
