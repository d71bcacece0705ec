package org.pulsegate.system;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.Date;
import java.util.List;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Patient;
import org.junit.jupiter.api.Test;
import org.pulsegate.adapters.ingest.Batch;
import org.pulsegate.adapters.ingest.Bed;
import org.pulsegate.computation.signal.Channel;
import org.pulsegate.computation.signal.Chunk;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;

/** Whatever changes between two batches of a steady stream must bear on the very next one. */
class SteadyIT extends FhirFixture {
  private LiveDevice device =
      new LiveDevice(Instant.now().minusSeconds(240).truncatedTo(ChronoUnit.SECONDS).toString());

  private void stream(int fromS, int untilS, int percent) throws IOException {
    for (int second = fromS; second < untilS; second++) {
      device.send(device.spo2("a", second, 1, percent));
    }
  }

  private <T> List<T> rows(Rows.Reader<T> reader, String sql) throws SQLException {
    try (Connection connection = TestStack.connect()) {
      return Rows.of(connection, reader, sql, device.source.deviceId());
    }
  }

  /** A batch that is stored alone gets a new token. */
  private List<Long> token() throws SQLException {
    return rows(row -> row.getLong(1), "select token from steady where device_id = ?");
  }

  private void beginSteadily() throws IOException, SQLException {
    stream(0, 3, 97);
    List<Long> token = token();
    stream(3, 10, 97);
    assertThat(token()).hasSize(1).isEqualTo(token);
    await()
        .atMost(Api.PATIENCE)
        .until(
            () ->
                rows(
                        row -> true,
                        "select 1 from watch join association on id = association_id where"
                            + " device_id = ?")
                    .isEmpty());
  }

  /** As PATIENT START-END, in seconds. */
  private List<String> associations() throws SQLException {
    long startUs = Span.micros(device.start);
    return rows(
        row ->
            "%s %d-%d"
                .formatted(
                    row.getString(1).replace(device.patient(""), ""),
                    (row.getLong(2) - startUs) / Span.SECOND_US,
                    (row.getLong(3) - startUs) / Span.SECOND_US),
        "select patient_id, start_us, end_us from association where device_id = ? and not retired"
            + " order by 2");
  }

  private void awaitAlerts(String rule, String... expected) {
    Function<Date, String> second =
        time ->
            time == null ? "" : "" + Duration.between(device.start, time.toInstant()).toSeconds();
    await()
        .atMost(Api.PATIENCE)
        .untilAsserted(
            () ->
                assertThat(
                        api.all(
                            Observation.class,
                            "category=alert&_sort=date&code=%s&patient=%s"
                                .formatted(rule, device.patient("a"))))
                    .map(Observation::getEffectivePeriod)
                    .map(
                        period ->
                            second.apply(period.getStart()) + "-" + second.apply(period.getEnd()))
                    .containsExactly(expected));
  }

  @Test
  void aStreamGivesItsResultsAndItsAlertBeginsAndEndsOnTheSecond() throws Exception {
    beginSteadily();
    stream(10, 30, 97);
    stream(30, 45, 85);
    awaitAlerts("spo2-low", "30-");
    stream(45, 65, 97);

    awaitAlerts("spo2-low", "30-45");
    assertThat(associations()).containsExactly("a 0-65");
    await()
        .atMost(Api.PATIENCE)
        .untilAsserted(
            () ->
                assertThat(api.results(device.patient("a"), "spo2"))
                    .first()
                    .satisfies(
                        minute ->
                            assertThat(minute.getValueQuantity().getValue())
                                .isEqualByComparingTo("94")));
  }

  @Test
  void aPatientWhoIsAssignedFromATimeToComeGetsTheSamplesFromThatSecond() throws Exception {
    beginSteadily();
    api.client().update().resource(new Patient().setId(device.patient("b"))).execute();
    api.ok(
        "POST",
        "/api/devices/" + device.source.deviceId() + "/associations",
        "{\"patient\":\"%s\",\"start\":\"%s\",\"correction\":true}"
            .formatted(device.patient("b"), device.start.plusSeconds(15)));

    stream(10, 16, 97);

    assertThat(associations()).containsExactly("a 0-15", "b 15-16");
  }

  @Test
  void aDischargeAndAnAdmissionDuringAStreamCutItOnTheSecond() throws Exception {
    try (Gateway gateway = new Gateway()) {
      device = new LiveDevice(gateway.start.toString());
      Bed bed = Bed.parse(gateway.ward + "^1^7");
      gateway.adt("A01", 0, "a", "7");
      List<Long> first = List.of();
      for (int second = 0; second < 20; second++) {
        Batch batch = device.spo2(null, second, 1, 97);
        device.send(
            new Batch(batch.stream(), batch.sequence(), batch.source(), null, batch.chunks(), bed));
        if (second == 2) {
          first = token();
        } else if (second == 10) {
          assertThat(token()).hasSize(1).isEqualTo(first);
          gateway.adt("A03", 15, "a", "7");
          gateway.adt("A01", 17, "b", "7");
        }
      }
    }

    List<String[]> found = associations().stream().map(text -> text.split(" ", 2)).toList();
    assertThat(found).map(pair -> pair[1]).containsExactly("0-15", "17-20");
    assertThat(found).map(pair -> pair[0]).doesNotHaveDuplicates();
  }

  @Test
  void aSenderThatNamesAnotherPatientOrNoneIsFollowedAtOnce() throws Exception {
    beginSteadily();

    device.send(
        device.spo2("b", 10, 1, 97), device.spo2("b", 11, 1, 97), device.spo2(null, 12, 1, 97));

    assertThat(associations()).containsExactly("a 0-10", "b 10-12");
  }

  @Test
  void aLimitThatIsChangedHoldsForTheNextReading() throws Exception {
    beginSteadily();

    api.ok("POST", "/settings/" + device.patient("a"), "alert.spo2-low=spo2 < 96");
    stream(10, 11, 95);

    awaitAlerts("spo2-low", "10-");
  }

  @Test
  void aSignalThatAppearsIsWatchedFromItsFirstReading() throws Exception {
    beginSteadily();
    Channel rate = new Channel(Signal.HEART_RATE, 1, 1, 0);

    device.send(
        device.batch(
            "a",
            List.of(new Chunk(rate, 0, 10, IntStream.generate(() -> 150).limit(10).toArray()))));

    awaitAlerts("heart-rate", "10-");
  }

  @Test
  void aRepeatChangesNothingAndOtherContentUnderItsNumberIsRefused() throws Exception {
    beginSteadily();
    Batch batch = device.spo2("a", 10, 1, 97);
    Batch other =
        new Batch(
            batch.stream(),
            batch.sequence(),
            batch.source(),
            batch.patient(),
            device.spo2("a", 11, 1, 97).chunks());

    assertThat(api.send("POST", "/ingest", batch.encode()).body()).startsWith("status=stored");
    assertThat(api.send("POST", "/ingest", batch.encode()).body()).startsWith("status=repeat");
    assertThat(api.send("POST", "/ingest", other.encode()).statusCode()).isEqualTo(409);
    assertThat(rows(row -> row.getInt(1), "select count(*) from chunk where device_id = ?"))
        .containsExactly(11);
    assertThat(associations()).containsExactly("a 0-11");
  }

  @Test
  void aDeviceWhoseClockIsAheadTakesOnTheLimitsOfTheWardThatItMovesTo() throws Exception {
    try (Gateway gateway = new Gateway()) {
      Bed first = Bed.parse(gateway.ward + "^1^7");
      String strict = "strict^" + gateway.ward + "^1";
      IntFunction<Batch> reading =
          second -> {
            Batch batch = device.spo2(null, second, 1, 95);
            return new Batch(
                batch.stream(), batch.sequence(), batch.source(), null, batch.chunks(), first);
          };
      gateway.adt("A01", 0, "a", "7");
      device.send(reading.apply(0));
      Instant moved = Instant.now().plusSeconds(4).truncatedTo(ChronoUnit.SECONDS);
      gateway.accept(
          "ADT^A02",
          (int) Duration.between(gateway.start, moved).toSeconds(),
          gateway.pid("a") + ";" + gateway.pv1("7", "a").replace(gateway.ward + "^1^7", strict));
      api.ok(
          "POST",
          "/api/devices/" + device.source.deviceId() + "/associations",
          "{\"bed\":\"%s\",\"start\":\"%s\",\"correction\":true}".formatted(strict, moved));
      device.send(reading.apply(300), reading.apply(301));
      await().until(() -> Instant.now().isAfter(moved));

      device.send(reading.apply(302));

      String query = "category=alert&code=spo2-low&patient=" + gateway.patient("a").getIdPart();
      await().atMost(Api.PATIENCE).until(() -> !api.all(Observation.class, query).isEmpty());
    }
  }

  @Test
  void aDeviceWhoseClockIsAheadLeavesTheOthersStreamsAlone() throws Exception {
    beginSteadily();
    List<Long> token = token();
    LiveDevice ahead = new LiveDevice(device.start.plusSeconds(7200).toString());

    ahead.send(ahead.spo2("a", 0, 1, 97));
    stream(10, 11, 97);

    assertThat(token()).isEqualTo(token);
  }
}
