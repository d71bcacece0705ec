package org.pulsegate.server.store;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.hl7.fhir.r4.model.DateTimeType;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Reference;
import org.junit.jupiter.api.Test;
import org.pulsegate.computation.signal.Quantity;
import org.pulsegate.computation.signal.Span;

class WrittenVitalsTest {
  private static final Instant NOW = Instant.parse("2026-03-01T10:00:00Z");

  private static Observation vital(String loinc, double value, String unit) {
    Observation vital =
        new Observation()
            .setStatus(Observation.ObservationStatus.FINAL)
            .setSubject(new Reference("Patient/p"))
            .setEffective(new DateTimeType(NOW.toString()))
            .setValue(new org.hl7.fhir.r4.model.Quantity(value).setCode(unit));
    vital.getCode().addCoding().setSystem("http://loinc.org").setCode(loinc);
    return vital;
  }

  private static WrittenVitals read(Observation vital) {
    return WrittenVitals.of(vital, "", Span.micros(NOW), Optional::empty);
  }

  @Test
  void anOldValueIsKeptIfItsLastVersionWasWatched() {
    long laterUs = Span.micros(NOW.plusSeconds(3 * 86_400));
    Observation edited = vital("2708-6", 85, "%");
    assertThat(WrittenVitals.of(edited, "", laterUs, () -> Optional.of(Span.micros(NOW))).values())
        .isEqualTo(Map.of(Quantity.SPO2, 85.0));
    assertThat(WrittenVitals.of(edited, "", laterUs, Optional::empty).values()).isEmpty();
    assertThat(WrittenVitals.of(edited, "", laterUs, () -> Optional.of(laterUs)).values())
        .isEmpty();
  }

  @Test
  void eachVitalSignIsReadInItsOwnUnit() {
    assertThat(read(vital("8310-5", 104, "[degF]")).values())
        .isEqualTo(Map.of(Quantity.BODY_TEMPERATURE, 40.0));
    assertThat(read(vital("8867-4", 150, "{beats}/min")).values())
        .isEqualTo(Map.of(Quantity.HEART_RATE, 150.0));
    assertThat(read(vital("8889-8", 35, "/min")).values())
        .isEqualTo(Map.of(Quantity.PULSE_RATE, 35.0));
    assertThat(read(vital("9279-1", 6, "/min")).values())
        .isEqualTo(Map.of(Quantity.RESPIRATORY_RATE, 6.0));
    assertThat(read(vital("2708-6", 85, "%")).values()).isEqualTo(Map.of(Quantity.SPO2, 85.0));
    assertThat(read(vital("19891-1", 8, "kPa")).values().get(Quantity.ETCO2)).isBetween(59.9, 60.1);
  }

  @Test
  void whatCannotBeWatchedGivesAWarning() {
    assertThat(read(vital("2708-6", 0.85, "1")).warning())
        .contains("spo2 needs an exact valueQuantity in %");
    assertThat(read(vital("8310-5", 104, "Cel")).warning()).contains("cannot be 104");
    assertThat(
            read(vital("2708-6", 85, "%").setEffective(new DateTimeType("2026-03-01"))).warning())
        .contains("a time and a zone");
    assertThat(
            read(vital("2708-6", 85, "%").setStatus(Observation.ObservationStatus.REGISTERED))
                .warning())
        .contains("status");
    assertThat(read(vital("2708-6", 85, "%").setSubject(null)).warning()).contains("Patient/ID");
  }

  @Test
  void oldAndVoidValuesAndOurOwnResultsArePassedOver() {
    Observation echoed = vital("2708-6", 85, "%");
    echoed.getMethod().addCoding().setSystem("urn:pulsegate:method").setCode("device-mean");
    assertThat(
            List.of(
                echoed,
                vital("2708-6", 85, "%").setEffective(new DateTimeType("2026-02-28T09:59:00Z")),
                vital("2708-6", 85, "%").setStatus(Observation.ObservationStatus.ENTEREDINERROR)))
        .map(WrittenVitalsTest::read)
        .allMatch(found -> found.values().isEmpty() && found.warning().isEmpty());
  }
}
