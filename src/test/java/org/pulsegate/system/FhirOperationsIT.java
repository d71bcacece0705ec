package org.pulsegate.system;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.math.BigDecimal;
import java.util.List;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.CodeType;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Coding;
import org.hl7.fhir.r4.model.DateTimeType;
import org.hl7.fhir.r4.model.Identifier;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.OperationOutcome;
import org.hl7.fhir.r4.model.Parameters;
import org.hl7.fhir.r4.model.Period;
import org.hl7.fhir.r4.model.PositiveIntType;
import org.hl7.fhir.r4.model.Quantity;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.SampledData;
import org.hl7.fhir.r4.model.UriType;
import org.junit.jupiter.api.Test;
import org.pulsegate.computation.signal.Channel;
import org.pulsegate.computation.signal.Chunk;
import org.pulsegate.computation.signal.Signal;

class FhirOperationsIT extends FhirFixture {
  private final String patient = unique();

  /** The codes are of the system urn:s. */
  private String store(int minute, double value, String status, String... codes) {
    Observation reading =
        new Observation()
            .setStatus(Observation.ObservationStatus.fromCode(status))
            .setSubject(new Reference("Patient/" + patient))
            .setEffective(new DateTimeType("2020-01-01T10:%02d:00Z".formatted(minute)))
            .setValue(new Quantity(value).setSystem("http://unitsofmeasure.org").setCode("/min"))
            .addCategory(new CodeableConcept(new Coding("urn:s", "c", null)));
    Stream.of(codes)
        .forEach(code -> reading.getCode().addCoding().setSystem("urn:s").setCode(code));
    return api.client().create().resource(reading).execute().getId().getIdPart();
  }

  private List<Integer> lastN(String more) {
    return api.page("Observation/$lastn?category=c&patient=" + patient + more).getEntry().stream()
        .map(entry -> ((Observation) entry.getResource()).getValueQuantity().getValue().intValue())
        .toList();
  }

  @Test
  void lastNGroupsCodesTransitivelyAndKeepsTies() {
    store(1, 1, "final", "a");
    store(2, 2, "final", "a", "b");
    store(3, 3, "final", "b", "c");
    store(4, 4, "entered-in-error", "c");
    store(0, 5, "final", "d");
    store(1, 6, "final", "d");
    store(1, 7, "final", "d");
    assertThat(lastN("")).containsExactlyInAnyOrder(4, 6, 7);
    assertThat(lastN("&max=3"))
        .containsExactlyInAnyOrder(4, 3, 2, 5, 6, 7)
        .containsSubsequence(4, 3, 2);
    assertThat(lastN("&status=final&code=a,c")).containsExactly(3);
    assertThat(lastN("&date=1999")).isEmpty();
  }

  @Test
  void statisticsAreOfTheValuesThatStand() {
    List<Integer> values = List.of(2, 4, 4, 4, 5, 5, 7, 9);
    IntStream.range(0, values.size()).forEach(i -> store(i, values.get(i), "final", "a"));
    store(9, 1000, "entered-in-error", "a");
    store(9, 1000, "final", "b");
    store(30, 1000, "final", "a");
    Parameters given =
        new Parameters()
            .addParameter("subject", new UriType("Patient/" + patient))
            .addParameter("coding", new Coding("urn:s", "a", null))
            .addParameter("include", true)
            .addParameter("limit", new PositiveIntType(2))
            .addParameter(
                "period",
                new Period()
                    .setStartElement(new DateTimeType("2020"))
                    .setEndElement(new DateTimeType("2020-01-01T10:10:00Z")));
    Stream.of("average", "min", "maximum", "count", "median", "sum", "variance", "regression")
        .forEach(name -> given.addParameter("statistic", new CodeType(name)));
    Parameters answer =
        api.client()
            .operation()
            .onType(Observation.class)
            .named("$stats")
            .withParameters(given)
            .execute();

    // By hand: the squared deviations sum to 32; the products with the minutes' deviations to 34,
    // and their squares to 42.
    assertThat(
            ((Observation) answer.getParameterFirstRep().getResource())
                .getComponent().stream()
                    .mapToDouble(part -> part.getValueQuantity().getValue().doubleValue())
                    .toArray())
        .containsExactly(
            new double[] {5, 2, 9, 8, 4.5, 40, 32 / 7.0, 60 * 34 / 42.0, 5 - 3.5 * 34 / 42},
            within(1e-6));
    assertThat(answer.getParameter())
        .map(one -> one.getName())
        .containsExactly("statistics", "source", "source");
  }

  @Test
  void validationNamesWhatIsWrongAndStoresNothing() {
    Observation reading =
        Api.parse(Observation.class, CUFF).setSubject(new Reference("Patient/" + patient));
    Function<Observation, List<String>> errors =
        given ->
            ((OperationOutcome)
                    api.client().validate().resource(given).execute().getOperationOutcome())
                .getIssue().stream()
                    .filter(issue -> issue.getSeverity() == OperationOutcome.IssueSeverity.ERROR)
                    .map(issue -> issue.getDiagnostics())
                    .toList();
    assertThat(
            errors.apply(
                reading.copy().setCode(new CodeableConcept().setText("x")).setComponent(null)))
        .isEmpty();
    assertThat(errors.apply(reading.setStatus(null)))
        .anyMatch(text -> text.contains("Observation.status"));
    assertThat(api.all(Observation.class, "patient=" + patient)).isEmpty();
  }

  @Test
  void anExportIsOfOneMomentAndTheNextHasWhatChangedSince()
      throws IOException, InterruptedException {
    String changed = store(1, 1, "final", "a");
    String deleted = store(2, 2, "final", "a");
    String kept = store(3, 3, "final", "a");
    String first = api.export("/fhir/Patient/$export?_type=Observation,Provenance");
    String time = api.manifest(first).path("transactionTime").asString();
    api.client()
        .update()
        .resource(
            api.read(Observation.class, changed).setStatus(Observation.ObservationStatus.AMENDED))
        .execute();
    api.ok("DELETE", "/fhir/Observation/" + deleted, "");
    Function<String, List<String>> versions =
        status ->
            api.exported(status, "output").stream()
                .filter(line -> line.contains(patient))
                .map(line -> Api.parse(Observation.class, line))
                .map(one -> one.getIdPart() + " " + one.getMeta().getVersionId())
                .toList();

    assertThat(versions.apply(first))
        .containsExactlyInAnyOrder(changed + " 1", deleted + " 1", kept + " 1");
    assertThat(api.exported(first, "output"))
        .filteredOn(line -> line.contains("\"id\":\"" + minutes.get(0).getIdPart()))
        .hasSize(2);
    String second = api.export("/fhir/$export?_since=" + time);
    assertThat(versions.apply(second)).containsExactly(changed + " 2");
    assertThat(api.exported(second, "deleted"))
        .singleElement()
        .asString()
        .contains("Observation/" + deleted);
    api.ok("DELETE", first, "");
    assertRefused(api.send("GET", first, ""), 404, "export");
  }

  @Test
  void aWaveformIsThePatientsOwnSamplesWithItsGapsKept() throws IOException {
    LiveDevice monitor = new LiveDevice("2026-01-05T10:00:00Z");
    Channel ecg = new Channel(Signal.ECG, 128, 200, 1000);
    int[] counts = IntStream.range(0, 256).map(i -> i == 130 ? Chunk.MISSING : 1000 + i).toArray();
    monitor.send(
        monitor.batch("a", List.of(new Chunk(ecg, 0, 0, counts), new Chunk(ecg, 0, 384, counts))),
        monitor.batch("b", List.of(new Chunk(ecg, 0, 640, counts))));

    List<Observation> waves =
        api
            .page(
                "Observation/$waveform?patient="
                    + monitor.patient("a")
                    + "&start=2026-01-05T10:00:01Z&end=2026-01-05T10:01:00Z")
            .getEntry()
            .stream()
            .map(entry -> (Observation) entry.getResource())
            .toList();
    assertThat(waves)
        .map(
            wave ->
                wave.getEffectivePeriod().getStart().toInstant()
                    + " "
                    + wave.getValueSampledData().getData().split(" ", -1).length)
        .containsExactly("2026-01-05T10:00:01Z 128", "2026-01-05T10:00:03Z 256");
    SampledData data = waves.get(0).getValueSampledData();
    assertThat(data.getPeriod()).isEqualByComparingTo("7.8125");
    assertThat(data.getData()).startsWith("1128 1129 E 1131 ");
    assertThat(data.getOrigin().getValue().add(data.getFactor().multiply(BigDecimal.valueOf(1128))))
        .isEqualByComparingTo("0.64");
  }

  @Test
  void aMetricLeadsUpThroughItsChannelAndModuleToTheDevice() {
    String device = DEVICE.source.deviceId();
    assertThat(
            api.page(
                    "Observation?_id="
                        + minutes.get(0).getIdPart()
                        + "&_include=Observation:device&_include:iterate=DeviceMetric:parent&_include:iterate=Device:parent")
                .getEntry())
        .map(entry -> entry.getResource().getIdPart())
        .endsWith(
            device + ".spo2", device + ".oximeter-channel", device + ".oximeter-module", device);
    for (String part : List.of(".oximeter-channel", ".oximeter-module", "")) {
      assertThat(
              api.all(
                  Observation.class,
                  "code=spo2&patient=" + PATIENT + "&device=Device/" + device + part))
          .as(part)
          .hasSize(4);
    }
  }

  @Test
  void subjectsAreKeptApart() {
    Observation one = api.read(Observation.class, store(1, 1, "final", "a"));
    store(2, 2, "final", "b");
    api.create(
        one.copy()
            .setSubject(new Reference("Device/" + patient))
            .setValue(one.getValueQuantity().copy().setValue(1000)));
    one.getCode().addCoding().setSystem("urn:s").setCode("b");
    api.create(
        one.setSubject(new Reference("Patient/" + patient + "2"))
            .setValue(one.getValueQuantity().copy().setValue(3)));
    api.create(
        one.setSubject(
                new Reference().setType("Device").setIdentifier(new Identifier().setValue(patient)))
            .setValue(
                one.getValueQuantity()
                    .copy()
                    .setComparator(Quantity.QuantityComparator.LESS_THAN)));

    assertThat(lastN("," + patient + "2")).containsExactlyInAnyOrder(1, 2, 3);
    assertThat(api.page("Observation/$lastn?code=a&subject=Device/" + patient).getTotal())
        .isEqualTo(1);
    assertThat(
            Stream.of(patient, patient + "2")
                .flatMap(
                    who ->
                        Api.parse(
                            Parameters.class,
                            api.ok(
                                "GET",
                                "/fhir/Observation/$stats?statistic=sum&code=a&code=b&subject="
                                    + who,
                                ""))
                            .getParameter()
                            .stream()))
        .map(
            figures ->
                ((Observation) figures.getResource())
                    .getComponentFirstRep()
                    .getValueQuantity()
                    .getValue()
                    .intValue())
        .containsExactly(1, 2, 3, 3);
    assertThat(
            Stream.of(
                "patient:identifier=%s",
                "subject:identifier=%s&value-quantity=3",
                "subject:identifier=%s&value-quantity=lt2"))
        .map(query -> api.page("Observation?" + query.replace("%s", patient)).getTotal())
        .containsExactly(0, 0, 1);
  }
}
