package org.pulsegate.system;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.AuditEvent;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Parameters;
import org.hl7.fhir.r4.model.Patient;
import org.junit.jupiter.api.Test;
import org.pulsegate.adapters.ingest.Batch;
import org.pulsegate.adapters.ingest.Source;
import org.pulsegate.computation.signal.ChunkCodec;
import org.pulsegate.computation.signal.Sha256;

class AuditIT extends FhirFixture {
  private final String name = unique();
  private final Api clinician =
      new Api(
          api.root(),
          api.json("POST", "/api/credentials", "{\"name\":\"" + name + "\",\"role\":\"clinician\"}")
              .path("token")
              .asString());

  /** Each as its subtype, its outcome, and the end of its patient's id. */
  private List<String> events(String query) {
    return api.all(AuditEvent.class, "_sort=date&" + query).stream()
        .map(
            event ->
                event.getSubtypeFirstRep().getCode()
                    + " "
                    + event.getOutcome().toCode()
                    + event.getEntity().stream()
                        .filter(entity -> entity.getRole().getCode().equals("1"))
                        .map(
                            entity -> " " + entity.getWhat().getReference().replaceFirst(".*-", ""))
                        .collect(Collectors.joining()))
        .toList();
  }

  private static Map<String, List<String>> parts(Parameters trail, String name) {
    return trail.getParameters(name).stream()
        .flatMap(one -> one.getPart().stream())
        .collect(
            Collectors.groupingBy(
                part -> part.getName(),
                Collectors.mapping(part -> part.getValue().primitiveValue(), Collectors.toList())));
  }

  @Test
  void refusalsAndEachEntryOfABatchAreRecordedWithTheirPatientAndQuery()
      throws IOException, InterruptedException {
    String reading =
        "'resource':{'resourceType':'Observation','id':'N','status':'final','code':{'coding':[{'code':'N'}]},'subject':{'reference':'Patient/N-%s'}}";
    clinician.ok(
        "POST",
        "/fhir",
        Stream.of(
                "'POST','url':'Observation'}," + reading.formatted("a"),
                "'PUT','url':'Observation/N'}," + reading.formatted("b"),
                "'GET','url':'Observation?code=N'}",
                "'GET','url':'Observation/N'}",
                "'DELETE','url':'Observation/N'}",
                "'DELETE','url':'Patient/N-c'}")
            .map(entry -> "{'request':{'method':" + entry + "}")
            .collect(
                Collectors.joining(",", "{'resourceType':'Bundle','type':'batch','entry':[", "]}"))
            .replace("N", name)
            .replace('\'', '"'));
    clinician.send(
        "GET", "/fhir/Observation?colour=red&access_token=s3cret&patient=" + name + "-d", "");
    clinician.send("GET", "/api/hl7/refused", "");
    new Api(api.root(), "guess").send("GET", "/fhir/Patient/" + name + "-e", "");

    assertThat(events("agent=" + name))
        .containsExactly(
            "create 0 a",
            "create 0 b",
            "search-type 0 a",
            "search-type 0 b",
            "read 0 b",
            "delete 0 b",
            "delete 4 c",
            "search-type 4 d",
            "operation 4");
    assertThat(events("patient=" + name + "-e&outcome=4&date=gt2020"))
        .containsExactly("sign-in 4 e");
    assertThat(events("agent=" + name + "&date=lt2020")).isEmpty();
    List<AuditEvent> all = api.all(AuditEvent.class, "_sort=date&agent:identifier=" + name);
    assertThat(new String(all.get(7).getEntityFirstRep().getQuery(), UTF_8))
        .contains("colour=red")
        .doesNotContain("s3cret");
    assertThat(all.get(4).getMeta().getProfile().get(0).getValue())
        .endsWith("IHE.BasicAudit.PatientRead");
    assertThat(
            Stream.of(0, 2, 4, 5)
                .map(
                    at ->
                        all.get(at).getAction().toCode()
                            + " "
                            + all.get(at).getAgent().stream()
                                .map(agent -> agent.getType().getCodingFirstRep().getCode())
                                .toList()))
        .containsExactly(
            "C [110153, 110152]",
            "E [110153, 110152]",
            "R [110152, 110153]",
            "D [110150, custodian]");
    assertThat(all.stream().flatMap(event -> Validator.errors(event).stream()))
        .allMatch(error -> error.contains("profiles.ihe.net"));
    assertRefused(
        api.send(
            "POST",
            "/fhir/AuditEvent",
            api.ok("GET", "/fhir/AuditEvent/" + all.get(0).getIdPart(), "")),
        403,
        "only the server");
  }

  @Test
  void aTrailNamesAllThatANumberCameFromAndARecallFindsItByItsFirmware()
      throws IOException, InterruptedException {
    LiveDevice device = new LiveDevice("2026-01-11T10:00:00Z");
    String patient = device.patient("a");
    Source source = device.source.with(true, "SN-1", name).readBy("agent 9.9");
    List<Batch> batches =
        Stream.of(device.spo2(null, 0, 30, 94), device.spo2(null, 30, 45, 96))
            .map(one -> new Batch(one.stream(), one.sequence(), source, null, one.chunks()))
            .toList();
    device.send(batches.toArray(Batch[]::new));
    api.client().update().resource(new Patient().setId(patient)).execute();
    clinician.ok("POST", "/settings/" + patient, "odi.mode=gap");
    clinician.ok(
        "POST",
        "/api/devices/" + source.deviceId() + "/associations",
        "{\"patient\":\"%s\",\"start\":\"%s\",\"reason\":\"seen at the bed\"}"
            .formatted(patient, device.start));
    String id = api.awaitFirst(patient, "spo2").getIdPart();
    clinician.exported(clinician.export("/fhir/$export?_type=Patient"), "output");

    Parameters trail =
        Api.parse(Parameters.class, api.ok("GET", "/fhir/Observation/" + id + "/$trail", ""));
    assertThat(parts(trail, "device"))
        .containsEntry("serial-number", List.of("SN-1"))
        .containsEntry("firmware", List.of(name));
    assertThat(parts(trail, "agent"))
        .containsEntry("credential", List.of("admin"))
        .containsEntry("software", List.of("agent 9.9"));
    assertThat(parts(trail, "basis"))
        .containsEntry("made-by", List.of(name))
        .containsEntry("reason", List.of("seen at the bed"));
    assertThat(parts(trail, "method"))
        .containsEntry("id", List.of("device-mean"))
        .containsEntry("settings", List.of("summary-s=60"));
    assertThat(parts(trail, "samples").get("chunk"))
        .map(chunk -> chunk.split(" ")[2])
        .isEqualTo(
            batches.stream()
                .map(
                    batch ->
                        HexFormat.of()
                            .formatHex(Sha256.of(ChunkCodec.encode(batch.chunks().get(0)))))
                .toList());
    assertThat(Validator.errors(trail)).isEmpty();

    // The result keeps the settings that it was made with.
    clinician.ok("POST", "/settings/" + patient, "summary-s=10");
    assertThat(api.verdict(id)).isEqualTo("reproduced");
    assertThat(api.verdict(api.create(Api.parse(Observation.class, CUFF))))
        .startsWith("cannot-be-reproduced it was given");
    assertThat(
            api.page(
                    "Observation?firmware="
                        + name
                        + "&code=spo2&date=le2026-01-11T10:01:00Z&_include=Observation:patient")
                .getEntry())
        .map(entry -> entry.getResource().getIdPart())
        .containsExactly(id, patient);
    assertThat(
            Stream.of("firmware=" + name + "&serial-number=SN-2", "firmware=" + name + "&date=2025")
                .map(query -> api.page("Observation?" + query).getTotal()))
        .containsOnly(0);
    assertThat(events("patient=" + patient + "&agent=" + name))
        .containsSubsequence("settings 0 a", "association 0 a", "export 0 a");
    await()
        .atMost(Api.PATIENCE)
        .until(
            () ->
                api
                        .all(AuditEvent.class, "subtype=ingest&entity=Device/" + source.deviceId())
                        .stream()
                        .mapToInt(event -> Integer.parseInt(event.getOutcomeDesc().split(" ")[0]))
                        .sum()
                    == 2);
  }
}
