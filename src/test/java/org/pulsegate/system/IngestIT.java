package org.pulsegate.system;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.hl7.fhir.r4.model.Device;
import org.hl7.fhir.r4.model.IdType;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Procedure;
import org.hl7.fhir.r4.model.Provenance;
import org.junit.jupiter.api.Test;
import org.pulsegate.adapters.ingest.Batch;
import org.pulsegate.adapters.simulator.Scenario;
import org.pulsegate.adapters.simulator.Simulator;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.computation.signal.Entry;
import org.pulsegate.computation.signal.Event;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.server.fhir.mapping.EntryMapper;

/** Ingest and derivation, in the provisioned WildFly on a real PostgreSQL. */
@OnSharedServer
class IngestIT {
  private final Api api = TestStack.api();

  /** Just before a month ends, so that batches fall into two partitions. */
  private final LiveDevice device = new LiveDevice("2026-01-31T23:59:00Z");

  private long count(String query) throws SQLException {
    try (Connection connection = TestStack.connect();
        PreparedStatement statement = connection.prepareStatement(query)) {
      statement.setString(1, device.source.deviceId());
      ResultSet rows = statement.executeQuery();
      rows.next();
      return rows.getLong(1);
    }
  }

  private long storedSeconds() throws SQLException {
    return count(
        "select coalesce(sum(end_us - start_us), 0) / 1000000 from chunk where device_id = ?");
  }

  private IdType write(Entry entry, String patient) {
    return (IdType)
        api.client()
            .create()
            .resource(EntryMapper.of(entry.shifted(Span.micros(device.start)), patient))
            .execute()
            .getId();
  }

  @Test
  void theDatabaseIsDurable() throws SQLException {
    try (Connection connection = TestStack.connect();
        ResultSet rows =
            connection
                .createStatement()
                .executeQuery(
                    "select string_agg(setting, ' ' order by name) from pg_settings where name in"
                        + " ('data_checksums', 'fsync', 'listen_addresses',"
                        + " 'synchronous_commit')")) {
      rows.next();

      assertThat(rows.getString(1)).isEqualTo("on on 127.0.0.1 on");
      assertThatThrownBy(
              () ->
                  DriverManager.getConnection(
                      connection.getMetaData().getURL(), "pulsegate", "guess"))
          .hasMessageContaining("password");
    }
  }

  @Test
  void aBatchSentManyTimesAtOnceIsStoredOnce() throws SQLException {
    byte[] batch = device.spo2("a", 0, 130, 95).encode();

    IntStream.range(0, 8)
        .parallel()
        .forEach(
            i ->
                org.junit.jupiter.api.Assertions.assertDoesNotThrow(
                    () -> api.ingest().send(batch)));

    assertThat(storedSeconds()).isEqualTo(130);
    assertThat(count("select count(*) from association where device_id = ?")).isEqualTo(1);
  }

  @Test
  void aSilentDeviceHasItsLastSecondsPublished() throws IOException {
    device.send(device.spo2("a", 0, 60, 95), device.spo2("a", 60, 58, 93));

    assertThat(device.awaitSpo2("a", 95.0, 93.0).get(1).getEffectiveDateTimeType().getValue())
        .isEqualTo(device.start.plusSeconds(118));
  }

  @Test
  void theNextPatientOnADeviceGetsNoneOfTheLastOnesSamples() throws IOException {
    device.send(
        device.spo2("a", 0, 90, 95),
        device.spo2("b", 90, 30, 80),
        device.spo2(null, 120, 60, 70),
        device.spo2("b", 180, 65, 85));

    device.awaitSpo2("a", 95.0, 95.0);
    device.awaitSpo2("b", 80.0, 85.0);
    assertThat(api.read(Device.class, device.source.deviceId()).getPatient().getReference())
        .isEqualTo("Patient/" + device.patient("b"));
  }

  @Test
  void samplesWithoutAPatientAreKeptAndGiveNoResult() throws IOException, SQLException {
    device.send(device.spo2(null, 0, 130, 95));

    assertThat(storedSeconds()).isEqualTo(130);
    assertThat(count("select count(*) from association where device_id = ?")).isZero();
    assertThat(api.read(Device.class, device.source.deviceId()).hasPatient()).isFalse();
  }

  @Test
  void aRefusedBatchLeavesNothing() throws IOException, SQLException {
    Batch first = device.spo2("a", 0, 60, 95);
    device.send(first);

    assertThatThrownBy(() -> device.send(device.spo2("b", 30, 60, 80)))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining("Patient/" + device.patient("a"));
    assertThatThrownBy(
            () ->
                device.send(
                    new Batch(
                        first.stream(),
                        first.sequence(),
                        device.source,
                        first.patient(),
                        device.spo2("a", 60, 5, 95).chunks())))
        .hasMessageContaining("other content");
    assertThatThrownBy(() -> api.ingest().send(Arrays.copyOf(first.encode(), 90)))
        .hasMessageContaining("cut off");
    assertThatThrownBy(
            () -> device.send(new LiveDevice("2200-01-01T00:00:00Z").spo2("a", 0, 1, 95)))
        .hasMessageContaining("check the sender's clock");
    assertThat(storedSeconds()).isEqualTo(60);
    assertThat(api.all(Patient.class, "_id=" + device.patient("b"))).isEmpty();
  }

  @Test
  void lateSamplesAmendWhatTheyTouchAndTheOldVersionStays() throws IOException {
    device.send(device.spo2("a", 0, 90, 96), device.spo2("a", 120, 70, 96));
    device.awaitSpo2("a", 96.0, 96.0, 96.0);

    device.send(device.spo2("a", 90, 30, 90));

    List<Observation> results = device.awaitSpo2("a", 96.0, 93.0, 96.0);
    assertThat(results)
        .extracting(result -> result.getStatus().toCode() + result.getMeta().getVersionId())
        .containsExactly("final1", "amended2", "final1");
    assertThat(
            api.read(Observation.class, results.get(1).getIdPart() + "/_history/1")
                .getValueQuantity()
                .getValue())
        .isEqualTo("96.0");
  }

  @Test
  void cuffReadingsAndEventsOfALivePatientTakeEffectAndCanBeTakenBack() throws IOException {
    String patient = device.patient("a");
    device.send(device.batch("a", new Simulator(Scenario.OPERATION, 1).chunks(0, 125)));
    await().atMost(Api.PATIENCE).until(() -> api.results(patient, "anesthesia-depth").size() >= 12);
    assertThat(
            api.results(patient, "blood-pressure-estimate").get(11).getDataAbsentReason().getText())
        .contains("no cuff reading");

    IdType cuff = write(new Entry.Cuff(60_000_000, 150, 90, ""), patient);
    IdType induction = write(new Entry.Marker(60_000_000, Event.INDUCTION, ""), patient);

    await()
        .atMost(Api.PATIENCE)
        .until(() -> api.results(patient, "anesthesia-depth").get(11).hasValue());
    Observation estimate = api.results(patient, "blood-pressure-estimate").get(11);
    assertThat(estimate.getComponentFirstRep().getValueQuantity().getValue().doubleValue())
        .isCloseTo(150, within(5.0));
    assertThat(
            api.results(patient, "anesthesia-depth")
                .get(11)
                .getValueQuantity()
                .getValue()
                .doubleValue())
        .isCloseTo(100, within(2.0));
    assertThat(api.read(Provenance.class, estimate.getIdPart()).getEntity())
        .extracting(entity -> entity.getWhat().getReference())
        .contains(cuff.toUnqualified().getValue());

    api.client()
        .update()
        .resource(
            api.read(Observation.class, cuff.getIdPart())
                .setStatus(Observation.ObservationStatus.ENTEREDINERROR))
        .execute();
    api.client()
        .update()
        .resource(
            api.read(Procedure.class, induction.getIdPart())
                .setStatus(Procedure.ProcedureStatus.ENTEREDINERROR))
        .execute();

    await()
        .atMost(Api.PATIENCE)
        .until(
            () ->
                api.results(patient, "anesthesia-depth").stream()
                    .allMatch(Observation::hasDataAbsentReason));
    assertThat(api.results(patient, "blood-pressure-estimate"))
        .allMatch(Observation::hasDataAbsentReason);
  }

  @Test
  void aDamagedChunkGivesNoNumberAndHoldsUpNoOtherBed() throws IOException, SQLException {
    device.send(device.spo2("a", 0, 50, 95));
    count(
        "with damaged as (update chunk set sha256 = sha256(data || data) where device_id = ?"
            + " returning 1) select count(*) from damaged");
    device.send(device.spo2("a", 50, 80, 95));
    LiveDevice other = new LiveDevice("2026-01-01T00:00:00Z");
    other.send(other.spo2("a", 0, 65, 97));

    other.awaitSpo2("a", 97.0);
    await()
        .atMost(Api.PATIENCE)
        .until(
            () ->
                count(
                        "select count(*) from derivation join association on id = association_id"
                            + " where device_id = ? and failure like '%does not match its hash%'")
                    == 1);
    assertThat(api.results(device.patient("a"), "spo2")).isEmpty();

    count(
        "with mended as (update chunk set sha256 = sha256(data) where device_id = ? returning 1)"
            + " select count(*) from mended");
    await().atMost(Api.PATIENCE).until(() -> api.results(device.patient("a"), "spo2").size() >= 2);
  }

  @Test
  void anOlderBacklogJoinsIntoOneAssociationBeforeANewerOne() throws IOException, SQLException {
    device.send(device.spo2("b", 3600, 10, 80));
    for (int second = 0; second < 70; second += 5) {
      device.send(device.spo2("a", second, 5, 95));
    }

    assertThat(count("select count(*) from association where device_id = ?")).isEqualTo(2);
    await().atMost(Api.PATIENCE).until(() -> !api.results(device.patient("a"), "spo2").isEmpty());
    assertThat(api.read(Device.class, device.source.deviceId()).getPatient().getReference())
        .isEqualTo("Patient/" + device.patient("b"));
  }
}
