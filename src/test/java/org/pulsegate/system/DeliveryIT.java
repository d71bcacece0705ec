package org.pulsegate.system;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.nimbusds.jose.JOSEException;
import com.nimbusds.jose.crypto.ECDSAVerifier;
import com.nimbusds.jose.jwk.Curve;
import com.nimbusds.jose.jwk.ECKey;
import com.nimbusds.jose.jwk.gen.ECKeyGenerator;
import com.nimbusds.jwt.JWTClaimsSet;
import com.nimbusds.jwt.SignedJWT;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.text.ParseException;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.Date;
import java.util.HexFormat;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Coding;
import org.hl7.fhir.r4.model.Device;
import org.hl7.fhir.r4.model.Identifier;
import org.hl7.fhir.r4.model.IntegerType;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Provenance;
import org.hl7.fhir.r4.model.Subscription;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.pulsegate.adapters.ingest.Batch;
import org.pulsegate.adapters.link.PseudoTerminal;

/**
 * A server as a process, with subscribers and routes. The fixture's is the second Pulsegate that it
 * forwards to.
 */
class DeliveryIT extends FhirFixture {
  @TempDir static Path folder;

  private static final String MRN = unique();
  private static Program server;
  private static Api first;
  private static Relay fhir;
  private static Relay hl7;
  private static Receiver ehr;
  private static Receiver tokens;
  private static ECKey key;

  @BeforeAll
  static void start() throws IOException, JOSEException {
    fhir = new Relay(TestStack.api().root().getPort());
    hl7 = new Relay(TestStack.hl7Port());
    ehr = new Receiver();
    tokens = new Receiver();
    tokens.replies =
        request -> new Receiver.Reply(200, "{\"access_token\":\"granted\",\"expires_in\":300}");
    key = new ECKeyGenerator(Curve.P_384).keyID("k1").generate();
    Files.writeString(
        folder.resolve("site.conf"),
        """
        route.fhir.url = http://127.0.0.1:%d/fhir
        route.fhir.patient = same-id
        route.fhir.token-file = %s
        route.fhir.filter = patient.identifier=urn:forward|&status=final
        route.fhir.alerts = patient.identifier=urn:forward|&code=spo2-low
        route.fhir.estimates = odi3
        route.fhir.test = true
        route.v2.url = mllp://127.0.0.1:%d
        route.v2.patient = id-from urn:forward
        route.v2.filter = patient.identifier=urn:forward|
        route.v2.alerts = patient.identifier=urn:forward|&code=spo2-low
        route.v2.test = true
        route.chart.url = %s
        route.chart.single = true
        route.chart.patient = identifier urn:chart as urn:theirs
        route.chart.filter = patient.identifier=urn:chart|
        route.chart.interval-s = 180
        route.chart.codes = spo2 = urn:flowsheet|10
        route.chart.client-id = us
        route.chart.token-url = %s
        route.chart.key-file = %s
        """
            .formatted(
                fhir.port(),
                Files.writeString(
                    folder.resolve("token"), "\uFEFF" + TestStack.api().token() + "\r\n"),
                hl7.port(),
                ehr.url(),
                tokens.url(),
                Files.writeString(folder.resolve("key"), key.toJSONString())));
    serve();
  }

  private static void serve() throws IOException {
    server = Program.start(folder, "serve --port 0 --data data --config site.conf");
    first = server.awaitReady(folder.resolve("data"));
  }

  @AfterAll
  static void stop() throws IOException {
    server.close();
    fhir.close();
    hl7.close();
    ehr.close();
    tokens.close();
    assertThat(Files.readString(folder.resolve("data/log/server.log")))
        .contains("are failing")
        .doesNotContain(TestStack.api().token(), "granted", "s3cret");
  }

  private static void register(String patient, String system, String value) {
    first
        .client()
        .update()
        .resource(
            new Patient()
                .addIdentifier(new Identifier().setSystem(system).setValue(value))
                .setId(patient))
        .execute();
  }

  private static void send(Batch... batches) throws IOException {
    for (Batch batch : batches) {
      first.ingest().send(batch.encode());
    }
  }

  private static void awaitEmptyQueues() {
    await()
        .atMost(Api.PATIENCE)
        .until(
            () -> first.json("GET", "/health", "").path("deliveries").path("waiting").asInt() == 0);
  }

  @Test
  void aDesaturationOnASerialPortReachesAReceiverAsOneAlertWhichClears() throws IOException {
    try (Receiver receiver = new Receiver();
        PseudoTerminal oximeter = new PseudoTerminal();
        Program agent =
            Program.start(folder, "agent --patient bedside --device nonin@" + oximeter.path())) {
      String id = receiver.subscribe(first, "Observation?category=alert&patient=bedside");
      await().atMost(Api.PATIENCE).until(() -> agent.err().contains("on Patient/bedside"));
      // Nonin's format 7 has three packets a second, with the SpO2 in the third frame of each.
      for (int percent : List.of(84, 97)) {
        byte[] packet =
            HexFormat.of()
                .parseHex(
                    "01817a00fc01807a4641"
                        + "01807a%02x%02x".formatted(percent, (0xfb + percent) & 0xff)
                        + "01807a00fb".repeat(22));
        int before = receiver.accepted.size();
        await()
            .atMost(Api.PATIENCE)
            .pollInterval(Duration.ofMillis(330))
            .until(
                () -> {
                  oximeter.write(packet);
                  return receiver.accepted.size() > before;
                });
      }
      assertThat(receiver.awaitObservations(2))
          .map(
              alert ->
                  alert.getCode().getText()
                      + " "
                      + alert.getValueCodeableConcept().getCodingFirstRep().getCode()
                      + " "
                      + alert.getMeta().getVersionId())
          .containsExactly(
              "spo2-low: Oxygen saturation 84 % active 1",
              "spo2-low: Oxygen saturation 84 % ended 2");
      first.ok("DELETE", "/fhir/Subscription/" + id, "");
    }
  }

  /** -Doutage.seconds sets for how long events are written while the receiver is down. */
  @Test
  void withTheReceiverDownAndTheServerKilledEveryEventArrivesInOrder() throws IOException {
    try (Receiver receiver = new Receiver()) {
      Subscription given = receiver.subscription("Observation?code=counted");
      given.getChannel().addHeader("X-Key: s3cret");
      first.create(given);
      AtomicInteger written = new AtomicInteger();
      Runnable writeForAWhile =
          () -> {
            Instant until =
                Instant.now().plusMillis(500L * Integer.getInteger("outage.seconds", 4));
            await()
                .atMost(Duration.ofHours(1))
                .until(
                    () ->
                        !first
                                .create(
                                    new Observation()
                                        .setStatus(Observation.ObservationStatus.FINAL)
                                        .setCode(
                                            new CodeableConcept(new Coding(null, "counted", null)))
                                        .setValue(new IntegerType(written.getAndIncrement())))
                                .isEmpty()
                            && Instant.now().isAfter(until));
          };
      receiver.close();
      writeForAWhile.run();
      server.children().forEach(ProcessHandle::destroyForcibly);
      server.kill();
      serve();
      writeForAWhile.run();
      receiver.start();

      assertThat(receiver.awaitObservations(written.get()))
          .map(one -> one.getValueIntegerType().getValue())
          .isEqualTo(IntStream.range(0, written.get()).boxed().toList());
    }
  }

  @Test
  void aSecondPulsegateGetsEachResultOnceByFhirAndByHl7ThroughAnOutage() throws IOException {
    LiveDevice device =
        new LiveDevice(Instant.now().minusSeconds(720).truncatedTo(ChronoUnit.SECONDS).toString());
    String patient = device.patient("a");
    register(patient, "urn:forward", MRN);
    Double[] percents = {91.0, 92.0, 93.0, 85.0, 95.0, 96.0, 97.0, 98.0, 99.0};
    for (Relay.State state :
        List.of(Relay.State.LOSING_ANSWERS, Relay.State.DOWN, Relay.State.UP)) {
      fhir.state = state;
      hl7.state = state;
      int from = state == Relay.State.UP ? 6 : 3 * (state.ordinal() - 1);
      for (int minute = from; minute < from + 3; minute++) {
        send(device.spo2("a", 60 * minute, 60, percents[minute].intValue()));
      }
      await()
          .atMost(Api.PATIENCE)
          .until(
              () ->
                  fhir.lostAnswers.get() > 1
                      && hl7.lostAnswers.get() > 1
                      && first.results(patient, "spo2").size() >= from + 2);
    }
    send(device.spo2(null, 540, 1, 97));
    first.awaitValues(patient, "spo2", percents);
    awaitEmptyQueues();

    List<Observation> copies =
        api.all(Observation.class, "_sort=date&code=59408-5&patient=" + patient);
    assertThat(copies)
        .map(copy -> copy.getValueQuantity().getValue().doubleValue())
        .containsExactly(percents);
    assertThat(copies)
        .map(copy -> copy.getDevice().getReference())
        .containsOnly(
            "Device/"
                + api.all(Device.class, "identifier=" + device.source.deviceId())
                    .get(0)
                    .getIdPart());
    assertThat(api.all(Provenance.class, "target=Observation/" + copies.get(0).getIdPart()))
        .singleElement()
        .satisfies(trail -> assertThat(Validator.errors(trail)).isEmpty());
    assertThat(api.awaitAll(Observation.class, "_tag=investigational&patient=" + patient))
        .allMatch(copy -> copy.getCode().getCodingFirstRep().getCode().equals("odi3"));
    // The receiver watches the values too, and raises an alert of its own beside the copy.
    String copied = "code=urn:pulsegate:forwarded:alert|spo2-low&status=final&patient=" + patient;
    assertThat(api.awaitAll(Observation.class, copied)).hasSize(1);
    awaitEmptyQueues();
    String there = api.all(Patient.class, "identifier=urn:pulsegate:mrn|" + MRN).get(0).getIdPart();
    api.awaitValues(there, "spo2", percents);
    assertThat(api.all(Observation.class, "category=alert&code=device-alarm&patient=" + there))
        .singleElement()
        .satisfies(
            alert ->
                assertThat(alert.getEffectivePeriod().getEnd())
                    .isEqualTo(Date.from(device.start.plusSeconds(240))));

    // The last minute was nobody's. Both routes withdraw it, though they filter for final results.
    hl7.state = Relay.State.REFUSING_HL7;
    first.ok(
        "POST",
        "/api/devices/" + device.source.deviceId() + "/associations",
        "{\"nobody\":true,\"start\":\"%s\",\"correction\":true}"
            .formatted(device.start.plusSeconds(480)));
    await()
        .atMost(Api.PATIENCE)
        .untilAsserted(
            () ->
                assertThat(api.read(Observation.class, copies.get(8).getIdPart()).getStatus())
                    .isEqualTo(Observation.ObservationStatus.ENTEREDINERROR));
    await()
        .atMost(Api.PATIENCE)
        .until(
            () ->
                first.all(Observation.class, "code=delivery-parked").stream()
                    .anyMatch(alert -> alert.getCode().getText().contains("route/v2")));
    assertThat(Program.run(folder, "deliveries").out()).containsPattern("route/v2 .*answer was CE");
    api.awaitValues(there, "spo2", List.of(percents).subList(0, 8).toArray(Double[]::new));
    assertThat(Program.run(folder, "deliveries --drop route/v2").out()).isEqualTo("1 dropped.\n");
  }

  @Test
  void anEhrOfSinglePostsGetsThinnedRealMeasurementsInItsOwnTerms()
      throws IOException, ParseException, JOSEException {
    AtomicInteger posts = new AtomicInteger();
    ehr.replies =
        request ->
            request.method().equals("GET")
                ? new Receiver.Reply(
                    200,
                    "{\"entry\":[{\"resource\":{\"resourceType\":\"Patient\",\"id\":\"e7\",\"identifier\":[{\"system\":\"urn:theirs\",\"value\":\"1,7\"}]}}]}")
                : posts.incrementAndGet() == 1
                    ? new Receiver.Reply(429, "", "Retry-After", "2")
                    : new Receiver.Reply(201, "");
    LiveDevice simulated = new LiveDevice("2026-03-01T10:00:00Z");
    LiveDevice real = new LiveDevice("2026-03-01T10:00:00Z", false);
    register(real.patient("a"), "urn:chart", "1,7");
    register(simulated.patient("a"), "urn:chart", "1,7");
    send(simulated.spo2("a", 0, 60, 99), simulated.spo2(null, 60, 1, 99));
    for (int minute = 0; minute < 7; minute++) {
      send(real.spo2("a", 60 * minute, 60, 91 + minute));
    }
    send(real.spo2(null, 420, 1, 97));
    first.awaitValues(real.patient("a"), "spo2", 91.0, 92.0, 93.0, 94.0, 95.0, 96.0, 97.0);
    awaitEmptyQueues();

    List<Receiver.Request> sent =
        ehr.attempts.stream().filter(request -> request.method().equals("POST")).toList();
    assertThat(sent)
        .allMatch(request -> request.headers().getFirst("Authorization").equals("Bearer granted"))
        .map(request -> Api.parse(Observation.class, request.body()))
        .map(
            one ->
                one.getSubject().getReference()
                    + " "
                    + one.getCode().getCoding().stream().map(Coding::getCode).toList()
                    + " "
                    + one.getEffective().primitiveValue()
                    + " "
                    + one.getValueQuantity().getValue())
        .containsExactly(
            "Patient/e7 [10] 2026-03-01T10:01:00Z 91.0",
            "Patient/e7 [10] 2026-03-01T10:01:00Z 91.0",
            "Patient/e7 [10] 2026-03-01T10:03:00Z 93.0",
            "Patient/e7 [10] 2026-03-01T10:06:00Z 96.0");
    assertThat(Duration.between(sent.get(0).time(), sent.get(1).time()))
        .isGreaterThanOrEqualTo(Duration.ofSeconds(2));
    SignedJWT assertion =
        SignedJWT.parse(tokens.accepted.get(0).body().replaceFirst(".*client_assertion=", ""));
    assertThat(assertion.verify(new ECDSAVerifier(key)) && tokens.accepted.size() == 1).isTrue();
    JWTClaimsSet claims = assertion.getJWTClaimsSet();
    assertThat(List.of(assertion.getHeader().getKeyID(), claims.getSubject(), claims.getAudience()))
        .containsExactly("k1", "us", List.of(tokens.url()));
    assertThat(claims.getIssueTime()).isCloseTo(tokens.accepted.get(0).time(), 60_000);

    // Of the three results that this takes back, the EHR has one.
    first.ok(
        "POST",
        "/api/devices/" + real.source.deviceId() + "/associations",
        "{\"nobody\":true,\"start\":\"2026-03-01T10:04:00Z\",\"correction\":true}");
    await()
        .atMost(Api.PATIENCE)
        .until(
            () ->
                first.all(Observation.class, "code=delivery-parked").stream()
                    .anyMatch(
                        alert ->
                            alert.getCode().getText().contains("route/chart, parked-events 1")));
    assertThat(first.ok("GET", "/api/deliveries", ""))
        .contains("must be corrected in the EHR by hand");
    assertThat(posts).hasValue(4);
  }

  @Test
  void anImportsAlertsAreRecordedAndPageNobody() throws IOException {
    try (Receiver receiver = new Receiver()) {
      String id = receiver.subscribe(first, "Observation?category=alert&patient=imported");
      Path night =
          Files.writeString(
              folder.resolve("night.csv"),
              IntStream.range(0, 4500)
                  .mapToObj(i -> i + "," + (i > 4450 ? 85 : i % 120 < 100 ? 97 : 92))
                  .collect(Collectors.joining("\n", "time,spo2\n", "\n")));
      Program.run(folder, "import", night, "--patient imported");
      assertThat(
              first.all(
                  Observation.class, "category=alert&patient=imported&_tag=not-paged&status=final"))
          .map(alert -> alert.getCode().getCoding().get(1).getCode())
          .containsExactlyInAnyOrder("spo2-low", "odi-high");
      assertThat(
              Backport.value(
                  first.page("Subscription/" + id + "/$status"), "events-since-subscription-start"))
          .isEqualTo("0");
    }
  }
}
