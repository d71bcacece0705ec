package org.pulsegate.system;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The limits on a body, and its coming back as it was written. */
class FhirBodiesIT extends FhirFixture {
  @Test
  void whatExceedsALimitIsRefusedByName() throws IOException, InterruptedException {
    String patient = "{\"resourceType\":\"Patient\",%s}";
    assertRefused(
        api.send(
            "POST",
            "/fhir/Patient",
            patient.formatted("\"extension\":[{".repeat(60) + "}]".repeat(60))),
        400,
        "100 levels");
    assertRefused(
        api.send("POST", "/fhir/Patient", "<Patient>" + "<extension>".repeat(5000)),
        400,
        "100 levels");
    assertRefused(
        api.send("POST", "/fhir/Observation", CUFF.replace("120.50", "1e999999999")),
        400,
        "out of range");
    assertRefused(
        api.send(
            "POST",
            "/fhir",
            "{\"resourceType\":\"Bundle\",\"type\":\"batch\",\"entry\":["
                + "{},".repeat(10_000)
                + "{}]}"),
        413,
        "10000 entries");
    assertRefused(
        api.send("POST", "/fhir/Patient", gzip(" ".repeat(17 << 20)), "Content-Encoding", "gzip"),
        413,
        "16777216 bytes");
  }

  @Test
  void xmlEntitiesAreNeverResolved(@TempDir Path folder) throws IOException, InterruptedException {
    String declaration =
        "<!DOCTYPE a [<!ENTITY e SYSTEM '"
            + Files.writeString(folder.resolve("text"), "resolved").toUri()
            + "'>]>";
    assertRefused(
        api.send(
            "POST",
            "/fhir/Patient",
            declaration
                + "<Patient xmlns='http://hl7.org/fhir'><text><div>&e;</div></text></Patient>",
            "Content-Type",
            "application/fhir+xml",
            "Accept",
            "application/fhir+json"),
        400,
        "DOCTYPE");
    for (String path : List.of("/fhir/Patient", "/fhir/Patient/$validate")) {
      assertRefused(
          api.send(
              "POST",
              path,
              "{\"resourceType\":\"Patient\",\"text\":{\"status\":\"generated\",\"div\":\""
                  + declaration
                  + "<div>&e;</div>\"}}"),
          path.contains("$") ? 200 : 400,
          "DOCTYPE");
    }
  }

  @Test
  void aZippedBodyComesBackWithItsExtensionsAndDigits() throws IOException, InterruptedException {
    String id = unique();
    String rest =
        """
        "_birthDate":{"extension":[{"url":"urn:x","valueDecimal":1.50}]},"extension":[{"url":"urn:y","valueDecimal":1.0e-245},{"url":"urn:y","valueString":"12E345678"},\
        {"url":"urn:z","valueReference":{"reference":"Basic/absent/_history/7"}}],"name":[{"given":[null,"<b>\\""],"_given":[{"id":"g"},null]}]}\
        """;
    assertThat(
            api.send(
                    "PUT",
                    "/fhir/Patient/" + id,
                    gzip("{\"resourceType\":\"Patient\",\"id\":\"" + id + "\"," + rest),
                    "Content-Encoding",
                    "gzip")
                .statusCode())
        .isEqualTo(201);
    assertThat(api.send("GET", "/fhir/Patient/" + id, "").body()).endsWith(rest);
    assertThat(
            api.send("GET", "/fhir/metadata", "", "Accept-Encoding", "gzip")
                .headers()
                .firstValue("Content-Encoding"))
        .hasValue("gzip");
  }

  private static byte[] gzip(String text) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (OutputStream out = new GZIPOutputStream(bytes)) {
      out.write(text.getBytes(UTF_8));
    }
    return bytes.toByteArray();
  }

  @Test
  void xmlComesBackAsItWasWritten() throws IOException, InterruptedException {
    String rest =
        """
        <text><status value="generated"/><div xmlns="http://www.w3.org/1999/xhtml"><img alt="" src="#a"/> a &lt; b</div></text>\
        <contained><Patient xmlns="http://hl7.org/fhir"><id value="p"/><name><given id="g"/><given value="B"/></name></Patient></contained>\
        <extension id="e" url="urn:x"><valueBoolean value="false"/></extension><status id="a" value="final"/><code><text value="two&#10;lines"/></code>\
        <valueQuantity><value value="1.50E+3"/><comparator><extension url="urn:y"><valueString value="4e123456"/></extension></comparator></valueQuantity></Observation>\
        """;
    String head =
        "<Observation xmlns='http://hl7.org/fhir'"
            + " xmlns:xsi='http://www.w3.org/2001/XMLSchema-instance' xsi:schemaLocation='a b'>";
    assertThat(
            api.ok(
                "POST", "/fhir/Observation", head + rest, "Content-Type", "application/fhir+xml"))
        .endsWith(rest);
    assertRefused(
        api.send(
            "POST",
            "/fhir/Observation?_format=json",
            head + "<valueString>lost</valueString></Observation>",
            "Content-Type",
            "application/fhir+xml"),
        400,
        "has text");
  }

  @Test
  void theDeepestResourceCanStillBeFoundAndAnExistingOneIsNotOverwrittenOnRequest()
      throws IOException, InterruptedException {
    String id = unique();
    String deep =
        "{\"resourceType\":\"Patient\",\"id\":\""
            + id
            + "\","
            + "\"extension\":[{\"url\":\"u\",".repeat(49)
            + "\"valueCode\":\"deepest\""
            + "}]".repeat(49)
            + "}";
    api.ok("PUT", "/fhir/Patient/" + id, deep, "If-None-Match", "*");
    assertThat(
            Stream.of("_pretty=true", "_format=xml")
                .map(how -> api.ok("GET", "/fhir/Patient?_id=" + id + "&" + how, "")))
        .allMatch(body -> body.contains("deepest"));
    assertRefused(
        api.send("PUT", "/fhir/Patient/" + id, deep, "If-None-Match", "*"), 412, "exists");
  }
}
