package org.pulsegate.system;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.Device;
import org.hl7.fhir.r4.model.DeviceMetric;
import org.hl7.fhir.r4.model.IdType;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Provenance;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class FhirSearchIT extends FhirFixture {
  private String values(String query) {
    return api.all(Observation.class, query).stream()
        .map(
            result ->
                ""
                    + (result.hasValue()
                            ? result.getValueQuantity()
                            : result.getComponentFirstRep().getValueQuantity())
                        .getValue()
                        .intValue())
        .collect(Collectors.joining(" "));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      textBlock =
          """
          code=spo2                                                     ; 94 93 92 91
          code=59408-5&_sort=date&_count=3                              ; 91 92 93 94
          code=http://loinc.org|2708-6&_sort=-date&_count=1             ; 94 93 92 91
          code=http://loinc.org|                                        ; 94 93 92 91
          code=8867-4,150456                                            ; 94 93 92 91
          code=8867-4&code=150456                                       ; ''
          code=|2708-6                                                  ; ''
          code=http://snomed.info/sct|2708-6                            ; ''
          category=vital-signs&status=final&method=device-mean          ; 94 93 92 91
          code=spo2&date=2026                                           ; 94 93 92
          code=spo2&date=2025-12-31T23:59Z                              ; 91
          """)
  void observationsAreSearchedAsTheSpecificationSays(String query, String expected) {
    assertThat(values("patient=" + PATIENT + "&" + query)).isEqualTo(expected);
  }

  /** Four cuff readings, 91 to 94 systolic, each over one minute from 23:58 on New Year's Eve. */
  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      textBlock =
          """
          date=2026                                           ; 94 93
          date=2025-12-31                                     ; 91
          date=ne2026                                         ; 92 91
          date=lt2026-01-01                                   ; 92 91
          date=gt2025                                         ; 94 93 92
          date=sa2025                                         ; 94 93
          date=eb2026                                         ; 91
          date=ge2026-01-01T01:00:30%2B01:00                  ; 94 93
          date=ge2025-12-31T23:59:30Z&date=le2026-01-01T00:00:30Z ; 93 92
          date=lt2025-12-31T23:58:30Z,sa2026-01-01T00:00:30Z  ; 94 91
          """)
  void periodsAreSearchedAsRanges(String query, String expected)
      throws IOException, InterruptedException {
    for (int minute = 0; minute < 4; minute++) {
      Instant start = DEVICE.start.plusSeconds(60L * minute);
      String time =
          "\"id\":\"period-%d\",\"effectivePeriod\":{\"start\":\"%s\",\"end\":\"%s\"}"
              .formatted(minute, start, start.plusSeconds(60));
      api.send(
          "PUT",
          "/fhir/Observation/period-" + minute,
          CUFF.replaceFirst("\"effectiveDateTime[^,]*", time)
              .replace("120.50", "9" + (minute + 1)));
    }

    assertThat(values("_id=period-0,period-1,period-2,period-3&" + query)).isEqualTo(expected);
  }

  @Test
  void referencesMatchInEachOfTheirForms() {
    String metric = minutes.get(0).getDevice().getReference();
    for (String query :
        List.of(
            "subject=Patient/" + PATIENT,
            "subject:Patient=" + PATIENT,
            "patient=" + api.root() + "/fhir/Patient/" + PATIENT)) {
      assertThat(values("code=spo2&" + query)).as(query).isEqualTo("94 93 92 91");
    }
    for (String query :
        List.of(metric, "Device/" + DEVICE.source.deviceId(), DEVICE.source.deviceId())) {
      await()
          .untilAsserted(
              () ->
                  assertThat(values("code=spo2&device=" + query))
                      .as(query)
                      .isEqualTo("80 94 93 92 91"));
    }
    for (String query :
        List.of(
            "subject=Device/" + PATIENT,
            "patient=http://elsewhere.invalid/fhir/Patient/" + PATIENT,
            "patient=x'%20or%20'1'='1")) {
      assertThat(values(query)).as(query).isEmpty();
    }
  }

  @Test
  void aTotalIsRightOrAbsent() {
    String query = "Observation?code=spo2&patient=" + PATIENT;

    assertThat(api.page(query).getTotal()).isEqualTo(4);
    assertThat(api.page(query + "&_count=3").hasTotal()).isFalse();
    assertThat(api.page(query + "&_count=3&_total=accurate").getTotal()).isEqualTo(4);
    assertThat(api.page(query + "&_summary=count").getTotal()).isEqualTo(4);
  }

  @Test
  void pagesNeitherRepeatNorSkipAmongEqualTimesWhileWritesGoOn()
      throws IOException, InterruptedException {
    Set<String> before = new HashSet<>();
    String cuff = CUFF.replace("2020", "2019");
    for (int i = 0; i < 7; i++) {
      before.add(
          new IdType(
                  api.send("POST", "/fhir/Observation", cuff)
                      .headers()
                      .firstValue("Location")
                      .orElseThrow())
              .getIdPart());
    }
    Bundle page = api.page("Observation?date=2019&_count=2&patient=" + DEVICE.patient("b"));
    List<String> seen = new ArrayList<>();
    for (; ; page = api.client().loadPage().next(page).execute()) {
      page.getEntry().forEach(entry -> seen.add(entry.getResource().getIdPart()));
      api.send("POST", "/fhir/Observation", cuff);
      if (page.getLink(Bundle.LINK_NEXT) == null) {
        break;
      }
    }

    assertThat(seen).containsExactlyInAnyOrderElementsOf(before);
  }

  @Test
  void aResultLeadsToItsDeviceItsMethodAndItsInput() {
    Observation result = minutes.get(0);
    Provenance provenance =
        api.all(Provenance.class, "target=Observation/" + result.getIdPart()).get(0);

    assertThat(
            api.read(DeviceMetric.class, result.getDevice().getReference())
                .getSource()
                .getReference())
        .isEqualTo("Device/" + DEVICE.source.deviceId());
    assertThat(provenance.getTargetFirstRep().getReference())
        .isEqualTo("Observation/" + result.getIdPart() + "/_history/1");
    assertThat(provenance.getAgent())
        .map(agent -> api.read(Device.class, agent.getWho().getReference()))
        .map(
            device ->
                device.getDeviceNameFirstRep().getName()
                    + " "
                    + device.getVersionFirstRep().getValue())
        .containsExactly("device-mean 1", "Oximeter null");
    assertThat(provenance.getEntity())
        .map(entity -> entity.getWhat().getIdentifier().getValue())
        .containsExactly(
            DEVICE.source.deviceId() + "/spo2/2025-12-31T23:58:00Z/2025-12-31T23:59:00Z",
            "summary-s=60");
    assertThat(
            api.page("Observation?_revinclude=Provenance:target&_id=" + result.getIdPart())
                .getEntry())
        .map(entry -> entry.getResource().fhirType())
        .containsExactly("Observation", "Provenance");
    assertThat(api.all(DeviceMetric.class, "type=150456&source=" + DEVICE.source.deviceId()))
        .hasSize(1);
    assertThat(api.all(Device.class, "identifier=urn:pulsegate:device|" + DEVICE.source.name()))
        .hasSize(1);
  }
}
