package org.pulsegate.system;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Provenance;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.pulsegate.adapters.driver.Identity;
import org.pulsegate.adapters.edf.EdfReader;
import org.pulsegate.adapters.ingest.Upload;
import org.pulsegate.adapters.recording.FileFacts;
import org.pulsegate.adapters.recording.ReadOptions;
import org.pulsegate.adapters.recording.Recording;
import org.pulsegate.adapters.simulator.Scenario;
import org.pulsegate.adapters.simulator.Simulator;
import org.pulsegate.adapters.wfdb.WfdbReader;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** Awkward files on their way into the store, beside what an earlier release made of them. */
@OnSharedServer
class RecordingsIT {
  private static final Path CASES = TestStack.ROOT.resolve("deploy/src/test/resources/cases/files");

  @TempDir Path folder;

  private final Api api = TestStack.api();
  private final String patient = FhirFixture.unique();

  private JsonNode upload(byte[] content) throws Exception {
    String field = "--cut\r\nContent-Disposition: form-data; name=\"%s\"%s\r\n\r\n%s\r\n";
    String body =
        field.formatted("patient", "", patient)
            + field.formatted("zone", "", "UTC")
            + field.formatted("file", "; filename=\"night\"", new String(content, ISO_8859_1))
            + "--cut--\r\n";
    return JsonMapper.shared()
        .readTree(
            api.send(
                    "POST",
                    "/api/recordings",
                    body.getBytes(ISO_8859_1),
                    "Content-Type",
                    "multipart/form-data; boundary=cut")
                .body());
  }

  /** Stores a file's counts with no review of its signals, as the first release did. */
  private Map<String, String> storeUnreviewed(String name, String settings) throws IOException {
    try (Recording recording = new Recording()) {
      FileFacts facts =
          name.endsWith(".hea")
              ? WfdbReader.read(CASES.resolve(name), ReadOptions.defaults(), recording::add)
              : EdfReader.read(CASES.resolve(name), ReadOptions.defaults(), recording::add);
      long startUs =
          Span.micros(
              Objects.requireNonNullElse(facts.start(), Instant.parse("2025-03-14T22:00:00Z")));
      Map<String, String> receipt =
          api.ingest()
              .upload(
                  new Upload(
                      patient,
                      name,
                      startUs,
                      false,
                      false,
                      settings,
                      List.of(),
                      "",
                      Identity.UNKNOWN),
                  recording);
      awaitDerived(receipt.get("recording"));
      return receipt;
    }
  }

  private void awaitDerived(String recording) {
    await()
        .atMost(Api.PATIENCE)
        .until(() -> "done".equals(api.ingest().progress(recording).get("status")));
  }

  private List<Double> finalOdi3() {
    return api.results(patient, "odi3").stream()
        .filter(result -> result.getStatus() == Observation.ObservationStatus.FINAL)
        .map(result -> result.getValueQuantity().getValue().doubleValue())
        .toList();
  }

  private void assertAllIsReproduced() {
    JsonNode report =
        api.json("POST", "/api/verify", "{\"chain\":false,\"patient\":\"" + patient + "\"}");
    assertThat(report.path("counts").propertyNames()).as("%s", report).containsOnly("reproduced");
  }

  @Test
  void importAndUploadReadAlikeAndGiveTheSameNotes() throws Exception {
    Path file = CASES.resolve("csv-sparse.csv");
    JsonNode receipt = upload(Files.readAllBytes(file));
    awaitDerived(receipt.path("recording").asString());
    Program again =
        Program.run(
            folder,
            "import --set zone=UTC --patient",
            patient,
            "--token-file",
            Files.writeString(folder.resolve("token"), api.token()),
            "--server",
            api.root(),
            file);

    assertThat(again.out()).contains("Already imported", receipt.path("device").asString());
    assertThat(receipt.path("notes").get(0).asString()).contains("a reading every 2 s");
    assertThat(again.err()).contains("note: " + receipt.path("notes").get(0).asString());
    assertThat(api.results(patient, "odi3"))
        .last()
        .matches(last -> last.getValueQuantity().getValue().doubleValue() == 30);
  }

  @Test
  void aFileThatWasReadAnotherWayIsNotDoubledAndCanBeReplaced() throws Exception {
    String device = storeUnreviewed("edf-16bit.edf", "").get("device");
    byte[] file = Files.readAllBytes(CASES.resolve("edf-16bit.edf"));
    JsonNode receipt = upload(file);

    assertThat(receipt.path("status").asString()).as("%s", receipt).isEqualTo("repeat");
    assertThat(receipt.path("note").asString()).contains("to replace that import", device);
    assertThat(finalOdi3()).containsExactly(0.0);
    assertAllIsReproduced();

    api.ok(
        "POST",
        "/api/devices/" + device + "/associations",
        "{\"nobody\":true,\"correction\":true}");
    assertThat(upload(file).path("status").asString()).isEqualTo("stored");
    await().atMost(Api.PATIENCE).until(this::finalOdi3, List.of(30.0)::equals);
  }

  @Test
  void theWholeOfAFileDoesNotDoubleAPartThatWasImported() throws Exception {
    byte[] whole = Files.readAllBytes(CASES.resolve("edf-label.edf"));

    assertThat(upload(Arrays.copyOf(whole, 4000)).path("notes").toString()).contains("cut off");
    assertThat(upload(whole).path("error").asString()).contains("would count twice", "to replace");
  }

  @Test
  void anIndexThatWasCountedFromSlowSamplesStillVerifies() throws Exception {
    String recording =
        storeUnreviewed("wfdb_minute_a.hea", "odi.longest-period-s=300").get("recording");
    try (Connection connection = TestStack.connect()) {
      // The first release had no such setting.
      Rows.run(
          connection,
          "update tuning set settings = replace(settings, 'odi.longest-period-s=300',"
              + " 'odi.longest-period-s=10') where association_id = ?",
          Long.parseLong(recording));
    }

    assertThat(finalOdi3()).singleElement().matches(index -> index > 0);
    assertAllIsReproduced();
  }

  @Test
  void aRowWithoutEndIsRefused() throws Exception {
    String csv = "time,spo2\n0,95\n1,\"95" + "\n2,95".repeat(1_000_000);

    assertThat(upload(csv.getBytes(ISO_8859_1)).path("error").asString())
        .contains("line 3: a row has at most 1000000 characters");
  }

  @Test
  void filesThatAreImportedOneByOneGiveWhatAnalyzeGivesForThemTogether() throws Exception {
    Simulator simulator = new Simulator(Scenario.SURGICAL_STAY, 1);
    Instant start = Instant.parse("2026-03-01T08:00:00Z");
    List<String> files =
        List.of(
            table(simulator, "monitor.csv", Signal.ECG, 0, 900) + " --start " + start,
            table(simulator, "theatre.csv", Signal.PPG, 5, 720)
                + " --serial A1 --start "
                + start.plusSeconds(5),
            table(simulator, "recovery.csv", Signal.PPG, 723, 900)
                + " --serial A1 --start "
                + start.plusSeconds(723));
    String entries = " --cuff 60=124/76 --event induction=600";
    Path token = Files.writeString(folder.resolve("token"), api.token());
    for (int i : new int[] {2, 1, 0}) {
      Program.run(
          folder,
          "import --patient",
          patient,
          "--token-file",
          token,
          "--server",
          api.root(),
          files.get(i) + (i == 0 ? entries : ""));
    }
    String csv =
        Program.run(
                folder,
                "analyze --format csv --patient",
                patient,
                String.join(" ", files) + entries)
            .out();
    List<String> offline = Api.asRows(csv.replaceAll("(?m),[^,\\n]*,[^,\\n]*$", ""));

    assertThat(offline)
        .anyMatch(row -> row.matches("[^,]*,900,anesthesia-depth,\\d.*"))
        .anyMatch(row -> row.matches("[^,]*,900,blood-pressure-estimate.systolic,\\d.*"));
    await()
        .atMost(Api.PATIENCE)
        .pollInterval(Duration.ofSeconds(2))
        .untilAsserted(
            () -> {
              String query = "_count=1000&patient=" + patient;
              List<Observation> stored = api.all(Observation.class, query);
              assertThat(Api.asRows(stored, api.all(Provenance.class, query), start))
                  .isEqualTo(offline);
            });
    assertAllIsReproduced();
  }

  private String table(Simulator simulator, String name, Signal wave, int fromS, int toS)
      throws IOException {
    Files.write(
        folder.resolve(name),
        Stream.concat(
                Stream.of("time," + wave.id()),
                IntStream.range(0, (toS - fromS) * 125)
                    .mapToObj(
                        i ->
                            i / 125.0
                                + ","
                                + Math.round(1000 * simulator.value(wave, fromS + i / 125.0))
                                    / 1000.0))
            .toList());
    return name;
  }
}
