package org.pulsegate.server.alerts.technical;

import static org.assertj.core.api.Assertions.assertThat;
import static org.pulsegate.server.alerts.Fixtures.S;
import static org.pulsegate.server.alerts.Fixtures.active;
import static org.pulsegate.server.alerts.Fixtures.ruleSet;

import java.util.List;
import java.util.Set;
import org.hl7.fhir.r4.model.Observation;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;
import org.pulsegate.computation.alerts.Rule;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.alerts.AlertRepository;
import org.pulsegate.persistence.delivery.DestinationRepository.Kind;
import org.pulsegate.persistence.delivery.Outbox;
import org.pulsegate.persistence.hl7.Hl7MessageRepository;
import org.pulsegate.server.alerts.AlertKey;

class GaugesTest {
  private static final long NOW_US = 1000 * S;
  private static final List<Rule> RULES = ruleSet("").rules();

  private static List<String> raised(List<Gauges.Reading> readings) {
    return Gauges.compare(readings, Set.of()).begun().stream()
        .map(one -> one.key().text())
        .toList();
  }

  private static List<Gauges.Reading> clock(@Nullable String patientId, long lagS) {
    return List.of(Gauges.wrongClock(RULES, new DeviceSubject("d", patientId, false), lagS * S));
  }

  private static List<Gauges.Reading> queue(Kind kind, long ageS, long parked) {
    return Gauges.queue(
        RULES, new Outbox.Depth("Subscription/s", kind, 1, NOW_US - ageS * S, parked), NOW_US);
  }

  private static Hl7MessageRepository.Summary refused(String sender, String reason) {
    return new Hl7MessageRepository.Summary(1, 0, sender, "ORU", "c", true, reason);
  }

  @Test
  void aClockAlertsWhenItIsOverTwoMinutesWrongEitherWay() {
    assertThat(raised(clock("p", 120))).isEmpty();
    assertThat(raised(clock("p", 121))).containsExactly("device-clock#0 Device/d Patient/p");
    assertThat(raised(clock(null, -121))).containsExactly("device-clock#0 Device/d Device/d");
  }

  @Test
  void aClocksAlertIsAboutItsPatientOrElseTheDevice() {
    Observation alert = new Observation();
    clock("p", 200).get(0).describe().accept(alert);
    assertThat(alert.getSubject().getReference()).isEqualTo("Patient/p");
    clock(null, 200).get(0).describe().accept(alert);
    assertThat(alert.getSubject().getReference()).isEqualTo("Device/d");
  }

  @Test
  void anActiveAlertIsNotRaisedAgainAndEndsWithItsCause() {
    Set<AlertKey> active = Set.of(new AlertKey("device-clock#0 Device/d Patient/p"));
    assertThat(Gauges.compare(clock("p", 200), active))
        .isEqualTo(new Gauges.Changes(List.of(), Set.of()));
    assertThat(Gauges.compare(clock("p", 100), active).ended()).isEqualTo(active);
    assertThat(Gauges.compare(List.of(), active).ended()).isEqualTo(active);
  }

  @Test
  void aSpotCheckWithNoPatientAlertsAfterSixtySeconds() {
    AlertRepository.Unassigned spot = new AlertRepository.Unassigned("d", new Span(0, 1), 0, false);
    assertThat(raised(List.of(Gauges.unassigned(RULES, spot, 60 * S)))).isEmpty();
    assertThat(raised(List.of(Gauges.unassigned(RULES, spot, 61 * S))))
        .containsExactly("device-unassigned#0 Device/d");
  }

  @Test
  void aLateOrParkedEventAlerts() {
    assertThat(raised(queue(Kind.REST_HOOK, 60, 0))).isEmpty();
    assertThat(raised(queue(Kind.REST_HOOK, 61, 1)))
        .containsExactly("delivery-late#0 Subscription/s", "delivery-parked#0 Subscription/s");
  }

  @Test
  void eventsThatWaitForAWebSocketAreNotLate() {
    assertThat(raised(queue(Kind.WEBSOCKET, 900, 0))).isEmpty();
  }

  @Test
  void refusalsAreCountedBySenderAndReason() {
    assertThat(
            Gauges.refusals(
                RULES,
                List.of(
                    refused("a", "row 1 has 'x'"),
                    refused("a", "row 22 has 'y'"),
                    refused("b", "row 1 has 'x'"),
                    refused("a", "no patient"))))
        .map(Gauges.Reading::value)
        .containsExactly(2.0, 1.0, 1.0);
  }
}
