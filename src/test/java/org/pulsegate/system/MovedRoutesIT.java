package org.pulsegate.system;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Locale;
import java.util.Map;
import org.hl7.fhir.r4.model.Identifier;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Patient;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A correction, as the EHRs see it. The shared server stands for the one that speaks FHIR. */
@OnSharedServer
class MovedRoutesIT {
  private final Api api = TestStack.api();
  private Relay fhir;
  private MllpReceiver charts;
  private Program server;
  private Api first;

  @BeforeEach
  void start(@TempDir Path folder) throws IOException {
    fhir = new Relay(api.root().getPort());
    charts = new MllpReceiver();
    Files.writeString(
        folder.resolve("site.conf"),
        """
        route.fhir.url = http://127.0.0.1:%d/fhir
        route.fhir.patient = same-id
        route.fhir.token-file = %s
        route.fhir.filter = patient.identifier=urn:moves|
        route.fhir.test = true
        route.v2.url = mllp://127.0.0.1:%d
        route.v2.patient = id-from urn:moves
        route.v2.filter = patient.identifier=urn:moves|
        route.v2.test = true
        """
            .formatted(
                fhir.port(),
                Files.writeString(folder.resolve("token"), api.token()),
                charts.port()));
    server = Program.start(folder, "serve --port 0 --data data --config site.conf");
    first = server.awaitReady(folder.resolve("data"));
  }

  @AfterEach
  void stop() throws IOException {
    server.close();
    fhir.close();
    charts.close();
  }

  private void awaitDeliveries() {
    await()
        .atMost(Api.PATIENCE)
        .until(
            () ->
                first
                    .json("GET", "/api/deliveries", "")
                    .path("outlets")
                    .valueStream()
                    .allMatch(route -> route.path("waiting").asInt() == 0));
  }

  @Test
  void aCorrectionTakesAValueOffOneChartAndPutsItOnTheOther() throws IOException {
    LiveDevice device = new LiveDevice("2026-03-02T10:00:00Z");
    Map.of("wrong", "urn:moves", "right", "urn:moves", "unrouted", "urn:elsewhere")
        .forEach(
            (name, system) ->
                first
                    .client()
                    .update()
                    .resource(
                        new Patient()
                            .addIdentifier(
                                new Identifier()
                                    .setSystem(system)
                                    .setValue(name.toUpperCase(Locale.ROOT)))
                            .setId(device.patient(name)))
                    .execute());
    first.ingest().send(device.spo2("wrong", 0, 60, 91).encode());
    first.ingest().send(device.spo2(null, 60, 1, 97).encode());
    awaitChart(device.patient("wrong"), "91.0 final");
    awaitDeliveries();

    // The withdrawal and the new version wait in the outbox together.
    fhir.state = Relay.State.DOWN;
    charts.down = true;
    correct(device, "right");
    fhir.state = Relay.State.UP;
    charts.down = false;
    awaitChart(device.patient("right"), "91.0 final");
    awaitChart(device.patient("wrong"), "91.0 entered-in-error");
    awaitDeliveries();

    // The routes follow a result to take it back, but not to a patient outside their filter.
    correct(device, "unrouted");
    awaitDeliveries();
    awaitChart(device.patient("right"), "91.0 entered-in-error");
    awaitChart(device.patient("unrouted"));
    assertThat(charts.accepted)
        .map(
            message ->
                message.replaceFirst(
                    "(?s).*\rPID\\|[^|]*\\|\\|(\\w+).*\\|(91\\.0)(?:\\|[^|]*){5}\\|(\\w).*",
                    "$1 $2 $3"))
        .containsExactly("WRONG 91.0 R", "WRONG 91.0 W", "RIGHT 91.0 R", "RIGHT 91.0 W");
  }

  private void correct(LiveDevice device, String patient) {
    first.ok(
        "POST",
        "/api/devices/" + device.source.deviceId() + "/associations",
        "{\"patient\":\"%s\",\"start\":\"%s\",\"end\":\"%s\",\"correction\":true}"
            .formatted(device.patient(patient), device.start, device.start.plusSeconds(60)));
    first.awaitValues(device.patient(patient), "spo2", 91.0);
  }

  private void awaitChart(String patientId, String... values) {
    await()
        .atMost(Api.PATIENCE)
        .untilAsserted(
            () ->
                assertThat(api.all(Observation.class, "code=59408-5&patient=" + patientId))
                    .map(
                        copy ->
                            copy.getValueQuantity().getValue() + " " + copy.getStatus().toCode())
                    .containsExactly(values));
  }
}
