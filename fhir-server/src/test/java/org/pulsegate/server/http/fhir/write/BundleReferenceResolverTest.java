package org.pulsegate.server.http.fhir.write;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.pulsegate.server.fhir.format.Json;
import tools.jackson.databind.node.ObjectNode;

/** The rules are those for a transaction on FHIR R4's HTTP page. */
class BundleReferenceResolverTest {
  private static final BundleReferenceResolver RESOLVER =
      new BundleReferenceResolver(
          Map.of("urn:uuid:1", "Patient/new", "https://a.example/fhir/Patient/7", "Patient/moved"));

  private static String rewritten(String json, String fullUrl) {
    ObjectNode resource = Json.read(json.replace('\'', '"'));
    RESOLVER.rewrite(resource, fullUrl);
    return Json.write(resource).replace('"', '\'');
  }

  @Test
  void aReferenceToAnEntryIsReplacedAtAnyDepth() {
    assertThat(rewritten("{'contained':[{'subject':{'reference':'urn:uuid:1'}}]}", ""))
        .isEqualTo("{'contained':[{'subject':{'reference':'Patient/new'}}]}");
  }

  @ParameterizedTest
  @CsvSource({
    "https://a.example/fhir/Observation/1, Patient/moved",
    "https://b.example/fhir/Observation/1, Patient/7",
    "urn:uuid:2, Patient/7"
  })
  void aRelativeReferenceIsResolvedAgainstItsOwnEntrysServer(String fullUrl, String expected) {
    assertThat(rewritten("{'reference':'Patient/7'}", fullUrl))
        .isEqualTo("{'reference':'" + expected + "'}");
  }

  @Test
  void theSendersVersionIsDropped() {
    assertThat(rewritten("{'reference':'https://a.example/fhir/Patient/7/_history/3'}", ""))
        .isEqualTo("{'reference':'Patient/moved'}");
  }

  @Test
  void urisAndNarrativeLinksAreReplacedToo() {
    String json = "{'valueUri':'%1$s','photo':[{'url':'%1$s'}],'div':'<a href=\\'%1$s\\'/>'}";
    assertThat(rewritten(json.formatted("urn:uuid:1"), ""))
        .isEqualTo(json.formatted("Patient/new"));
  }

  @Test
  void anIdentifierAndACanonicalUrlAreNotLinks() {
    String json =
        "{'resourceType':'CodeSystem','url':'urn:uuid:1','identifier':[{'value':'urn:uuid:1'}]}";
    assertThat(rewritten(json, "")).isEqualTo(json);
  }
}
