package org.pulsegate.server.fhir.format;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.node.ObjectNode;

class JsonTest {

  private static String json(String text) {
    return text.replace('\'', '"');
  }

  @ParameterizedTest
  @ValueSource(strings = {"98.0", "1.50e2", "1E-7", "-0.0", "0.1000000000000000000000001"})
  void aNumberKeepsItsSpelling(String number) {
    String text = "{\"value\":" + number + "}";
    assertThat(Json.write(Json.read(text))).isEqualTo(text);
  }

  @Test
  void theServersIdVersionAndTimeReplaceTheClients() {
    ObjectNode given =
        Json.read(
            json(
                "{'active':true,'meta':{'versionId':'9','source':'x'},'id':'theirs','resourceType':'Patient'}"));

    assertThat(Json.stamped(Json.stored(given, "a"), 2, 1_500_000))
        .isEqualTo(
            json(
                "{'resourceType':'Patient','id':'a','meta':{'versionId':'2','lastUpdated':'1970-01-01T00:00:01.500Z','source':'x'},'active':true}"));
  }

  @Test
  void aResourceWithoutMetaGetsOne() {
    assertThat(Json.stamped(Json.stored(Json.resource("Patient"), "a"), 1, 0))
        .isEqualTo(
            json(
                "{'resourceType':'Patient','id':'a','meta':{'versionId':'1','lastUpdated':'1970-01-01T00:00:00.000Z'}}"));
  }

  @Test
  void aBodyMayBeNestedAHundredLevelsAndNoMore() {
    String deepest = "{\"a\":".repeat(99) + "{}" + "}".repeat(99);

    assertThat(Json.write(Json.read(deepest))).isEqualTo(deepest);
    assertThatThrownBy(() -> Json.read("{\"a\":" + deepest + "}"))
        .hasMessageContaining("100 levels");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      quoteCharacter = '`',
      value = {
        "[]; a JSON object",
        "{} {}; more follows",
        "{'a':1,'a':2}; Duplicate",
        "{'a':; line 1",
        "{'a':1e9999}; out of range",
        "{'a':'\\u0000'}; NUL",
        "{'a':'\\ud800'}; forbids"
      })
  void badJsonIsRefusedWithItsCause(String text, String cause) {
    assertThatThrownBy(() -> Json.read(json(text))).hasMessageContaining(cause);
  }
}
