package org.pulsegate.system;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Device;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Patient;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.pulsegate.adapters.simulator.Scenario;
import org.pulsegate.adapters.simulator.Simulator;
import org.pulsegate.computation.signal.Channel;
import org.pulsegate.computation.signal.Chunk;
import org.pulsegate.computation.signal.Entry;
import org.pulsegate.computation.signal.Event;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.server.fhir.mapping.EntryMapper;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;
import tools.jackson.databind.node.ObjectNode;

/** Associations made and corrected through the API. */
@OnSharedServer
class AssociationIT {
  private final Api api = TestStack.api();
  private final LiveDevice device = new LiveDevice("2026-02-01T00:00:00Z");

  private JsonNode associate(String patient, Integer fromS, Integer untilS, boolean correction) {
    ObjectNode body = JsonMapper.shared().createObjectNode().put("correction", correction);
    if (patient.matches("nobody|automatic")) {
      body.put(patient, true);
    } else {
      api.client().update().resource(new Patient().setId(device.patient(patient))).execute();
      body.put("patient", device.patient(patient));
    }
    Optional.ofNullable(fromS)
        .ifPresent(second -> body.put("start", device.start.plusSeconds(second).toString()));
    Optional.ofNullable(untilS)
        .ifPresent(second -> body.put("end", device.start.plusSeconds(second).toString()));
    return api.json(
        "POST", "/api/devices/" + device.source.deviceId() + "/associations", body.toString());
  }

  private void awaitSpo2(String patient, Double... percents) {
    api.awaitValues(device.patient(patient), "spo2", percents);
  }

  /** A minute at each of some saturations, and a little more so that none waits for the clock. */
  private void send(String patient, int fromS, int... percents) throws IOException {
    for (int i = 0; i < percents.length; i++) {
      device.send(
          device.spo2(patient, fromS + 60 * i, i + 1 < percents.length ? 60 : 65, percents[i]));
    }
  }

  @Test
  void samplesWithoutAPatientAreClaimedLaterAndRangesCannotOverlap() throws IOException {
    send(null, 0, 91, 92, 93);

    assertThat(
            associate("a", 60, 120, false)
                .path("periods")
                .valueStream()
                .map(period -> period.path("basis").asString()))
        .containsExactly("unclaimed", "assigned", "unclaimed");
    awaitSpo2("a", 92.0);
    assertThat(associate("b", 119, 180, false).path("error").asString())
        .contains("ranges cannot overlap", device.patient("a"));
    associate("b", 120, 180, false);
    associate("a", 0, 60, false);

    awaitSpo2("b", 93.0);
    awaitSpo2("a", 91.0, 92.0);
    assertThat(api.results(device.patient("a"), "spo2"))
        .extracting(result -> result.getStatus().toCode())
        .containsOnly("final");
  }

  @Test
  void aCorrectionMovesTheResultsAndMarksTheOldOnes() throws IOException {
    send("a", 0, 91, 92, 93);
    awaitSpo2("a", 91.0, 92.0, 93.0);
    assertThat(associate("b", 60, null, false).path("error").asString()).contains("correction");

    associate("b", 60, null, true);
    device.send(device.spo2("a", 185, 55, 94), device.spo2("a", 240, 5, 94));

    awaitSpo2("a", 91.0);
    awaitSpo2("b", 92.0, 93.0, 93.9);
    List<Observation> old = api.results(device.patient("a"), "spo2");
    assertThat(old)
        .extracting(result -> result.getStatus().toCode())
        .containsExactly("final", "entered-in-error", "entered-in-error");
    assertThat(
            api.read(Observation.class, old.get(1).getIdPart() + "/_history/1")
                .getStatus()
                .toCode())
        .isEqualTo("final");
    assertThat(api.read(Device.class, device.source.deviceId()).getPatient().getReference())
        .isEqualTo("Patient/" + device.patient("b"));

    associate("nobody", 0, null, true);
    await()
        .atMost(Api.PATIENCE)
        .until(
            () ->
                Stream.of("a", "b")
                    .allMatch(
                        name ->
                            api.all(
                                    Observation.class,
                                    "status=final,amended,preliminary&patient="
                                        + device.patient(name))
                                .isEmpty()));
    associate("automatic", 0, null, false);
    awaitSpo2("a", 91.0, 92.0, 93.0, 93.9);
  }

  @Test
  void noCalibrationOrBaselineCarriesOverToTheNextPatient() throws IOException {
    List<Chunk> chunks = new ArrayList<>(new Simulator(Scenario.OPERATION, 1).chunks(0, 245));
    chunks.add(new Chunk(Channel.spot(Signal.CUFF_SYSTOLIC, 1), 60_000_000, 0, new int[] {150}));
    chunks.add(new Chunk(Channel.spot(Signal.CUFF_DIASTOLIC, 1), 60_000_000, 0, new int[] {90}));
    device.send(device.batch("a", chunks));
    api.client()
        .create()
        .resource(
            EntryMapper.of(
                new Entry.Marker(Span.micros(device.start.plusSeconds(70)), Event.INDUCTION, ""),
                device.patient("a")))
        .execute();
    for (String quantity : List.of("blood-pressure-estimate", "anesthesia-depth")) {
      await()
          .atMost(Api.PATIENCE)
          .until(
              () ->
                  api.results(device.patient("a"), quantity).stream()
                      .skip(20)
                      .anyMatch(result -> !result.hasDataAbsentReason()));
    }

    associate("b", 120, null, true);

    for (String quantity : List.of("blood-pressure-estimate", "anesthesia-depth")) {
      assertThat(
              await()
                  .atMost(Api.PATIENCE)
                  .until(
                      () -> api.results(device.patient("b"), quantity),
                      found -> found.size() >= 12))
          .allMatch(Observation::hasDataAbsentReason);
    }
  }

  @Test
  void aSenderThatNamesAnotherPatientAfterAPersonHasSpokenIsDisputed() throws IOException {
    send("a", 0, 91);
    associate("b", 0, null, true);
    int laterS = (int) Duration.between(device.start, Instant.now()).toSeconds() + 5;

    send("c", laterS, 80);

    assertThat(
            api.json("GET", "/api/devices/" + device.source.deviceId(), "")
                .path("periods")
                .valueStream()
                .map(period -> period.path("basis").asString()))
        .containsExactly("assigned", "disputed");
    awaitSpo2("b", 91.0, 91.0);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          {"patient":"no-such"}                        | Patient/no-such does not exist
          {"patient":"a","nobody":true}                | exactly one
          {"nobody":true,"until":"2026-01-01T00:00Z"}  | no fields but
          {"nobody":true,"start":"2026-01-01T00:00"}   | with its zone
          {"nobody":true,"end":"2026-01-01T00:00Z"}    | after the start
          {"bed":"ICU"}                                | UNIT^ROOM^BED
          {"patient":7}                                | strings
          {                                            | not JSON
          """)
  void aBadRequestIsNamedAndChangesNothing(String body, String message) throws IOException {
    device.send(device.spo2("a", 0, 1, 91));

    assertThat(
            api.json("POST", "/api/devices/" + device.source.deviceId() + "/associations", body)
                .path("error")
                .asString())
        .contains(message);
    assertThat(api.json("GET", "/api/devices/" + device.source.deviceId(), "").path("assignments"))
        .isEmpty();
  }

  /**
   * The rows are those that the first schema held for a recording, a live stay and samples of
   * nobody.
   */
  @Test
  void whatTheFirstSchemaStoredIsMigratedWhole() throws IOException, SQLException {
    Path migrations = TestStack.ROOT.resolve("persistence/src/main/resources/db/migration");
    try (Connection connection = TestStack.connect();
        java.sql.Statement sql = connection.createStatement()) {
      connection.setAutoCommit(false);
      sql.execute(
          "create schema old; set local search_path to old;"
              + Files.readString(migrations.resolve("V1__samples_and_results.sql"))
              + """
              create table chunks partition of chunk default;
              insert into association (device_id, patient_id, start_us, end_us, closed, simulated, assumed_time, settings, arrived_us) values
                ('pg-recording-0123456789abcdef01234567', 'p', 100, 900, true, false, true, 'summary-s=10', 0), ('pg-bed', 'q', 300, 400, true, false, false, '', 0);
              insert into entry values ('Observation/c', 1, 'p', 1, 130, null, 120.5, 80), ('Procedure/i', 1, 'p', 1, 160, 'induction', null, null);
              insert into chunk select 'pg-bed', 'spo2', start, start + 100, '', '' from generate_series(100, 500, 100) start;
              """
              + Files.readString(migrations.resolve("V2__associations_and_hl7.sql")));
      ResultSet rows =
          sql.executeQuery(
              """
              select string_agg(concat_ws(' ', s.start_us, s.end_us, s.patient_id, a.id, s.recording, s.settings, s.entries), '|' order by s.device_id, s.start_us)
              from sighting s left join association a on a.sighting_id = s.id\
              """);
      rows.next();

      assertThat(rows.getString(1).split("\\|"))
          .extracting(String::strip)
          .containsExactly(
              "100 300 f",
              "300 400 q 2 f",
              "400 600 f",
              "100 900 p 1 t summary-s=10 130:cuff:120.5:80;160:induction");
      connection.rollback();
    }
  }
}
