package org.pulsegate.server.delivery.ehr;

import static org.assertj.core.api.Assertions.assertThat;

import java.math.BigDecimal;
import java.util.List;
import java.util.Map;
import org.hl7.fhir.r4.model.DateTimeType;
import org.hl7.fhir.r4.model.Device;
import org.hl7.fhir.r4.model.Identifier;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Observation.ObservationStatus;
import org.hl7.fhir.r4.model.Provenance;
import org.hl7.fhir.r4.model.Reference;
import org.junit.jupiter.api.Test;
import org.pulsegate.computation.analysis.Settings;
import org.pulsegate.computation.signal.Quantity;
import org.pulsegate.computation.signal.Result;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.delivery.ForwardedResultRepository.Versions;
import org.pulsegate.server.delivery.ehr.ForwardingPolicy.Action;
import org.pulsegate.server.fhir.mapping.ResultContext;
import org.pulsegate.server.fhir.mapping.ResultMapper;

class ForwardingPolicyTest {
  private static final Versions FIRST_SENT = new Versions(1, 1);

  private static EhrRoute route(String setting) {
    return new EhrRoute(
        "epic",
        new Settings(EhrRoute.SETTINGS).with(setting.isEmpty() ? "" : "route.epic." + setting));
  }

  private static Observation result(String metric, String time) {
    Observation result =
        new Observation()
            .setStatus(ObservationStatus.FINAL)
            .setSubject(new Reference("Patient/p"))
            .setDevice(new Reference("DeviceMetric/d." + metric))
            .setEffective(new DateTimeType("2025-01-01T" + time + "Z"));
    result.setId("r");
    return result;
  }

  private static Observation result(ObservationStatus status) {
    return result("spo2", "10:00:00").setStatus(status);
  }

  private static Action first(String setting, Observation result) {
    return ForwardingPolicy.decide(route(setting), result, 1, null);
  }

  private static Action second(String setting, Observation result) {
    return ForwardingPolicy.decide(route(setting), result, 2, FIRST_SENT);
  }

  @Test
  void aResultIsSentOnce() {
    Observation result = result(ObservationStatus.FINAL);
    assertThat(first("", result)).isEqualTo(Action.SEND_NEW);
    assertThat(ForwardingPolicy.decide(route(""), result, 1, FIRST_SENT)).isEqualTo(Action.SKIP);
  }

  @Test
  void afterALostAnswerItIsRepeatedAndIsNoCorrection() {
    assertThat(
            ForwardingPolicy.decide(
                route("single=true"), result(ObservationStatus.FINAL), 1, new Versions(1, 0)))
        .isEqualTo(Action.REPEAT);
  }

  @Test
  void aResultThatIsWithdrawnWhileItWaitsNeverLeaves() {
    assertThat(
            ForwardingPolicy.decide(route(""), result(ObservationStatus.ENTEREDINERROR), 2, null))
        .isEqualTo(Action.SKIP);
  }

  @Test
  void aResultThatIsAmendedWhileItWaitsGoesAsNew() {
    assertThat(
            ForwardingPolicy.decide(
                route("single=true"), result(ObservationStatus.AMENDED), 2, null))
        .isEqualTo(Action.SEND_NEW);
  }

  @Test
  void anAmendmentOrAWithdrawalFollowsWhatWasSent() {
    assertThat(second("", result(ObservationStatus.AMENDED))).isEqualTo(Action.CORRECT);
    assertThat(second("", result(ObservationStatus.ENTEREDINERROR))).isEqualTo(Action.CORRECT);
  }

  @Test
  void aWithdrawalFollowsWhatMayHaveArrived() {
    assertThat(
            ForwardingPolicy.decide(
                route(""), result(ObservationStatus.ENTEREDINERROR), 2, new Versions(1, 0)))
        .isEqualTo(Action.CORRECT);
  }

  @Test
  void aCorrectionThatTheRouteCannotCarryIsParked() {
    assertThat(second("single=true", result(ObservationStatus.AMENDED))).isEqualTo(Action.PARK);
    assertThat(second("corrections=false", result(ObservationStatus.AMENDED)))
        .isEqualTo(Action.PARK);
  }

  @Test
  void theEndOfAnAlertIsSentEvenWithoutCorrections() {
    Observation alert = result(ObservationStatus.FINAL);
    alert.setId("pg-alert-1");
    assertThat(second("corrections=false", alert)).isEqualTo(Action.CORRECT);
  }

  @Test
  void singlePostsCarryOnlyResultsWithAValue() {
    Observation absent = result(ObservationStatus.FINAL);
    absent.getDataAbsentReason().setText("no signal");
    assertThat(first("", absent)).isEqualTo(Action.SEND_NEW);
    assertThat(first("single=true", absent)).isEqualTo(Action.SKIP);
  }

  @Test
  void simulatedDataGoOnlyOnATestRoute() {
    Observation simulated = result(ObservationStatus.FINAL);
    simulated.getMeta().addSecurity().setCode("HTEST");
    assertThat(first("", simulated)).isEqualTo(Action.SKIP);
    assertThat(first("test=true", simulated)).isEqualTo(Action.SEND_NEW);
  }

  @Test
  void anEstimateGoesOnlyWhereItIsNamed() {
    Observation estimate = result(ObservationStatus.FINAL);
    estimate.getMeta().addTag("urn:pulsegate:tag", "investigational", null);
    estimate
        .getCode()
        .addCoding()
        .setSystem("urn:pulsegate:quantity")
        .setCode("blood-pressure-estimate");
    assertThat(first("estimates=alert", estimate)).isEqualTo(Action.SKIP);
    assertThat(first("estimates=blood-pressure-estimate", estimate)).isEqualTo(Action.SEND_NEW);
  }

  @Test
  void anIntervalHasOneSlotForEachMetricAndNoneForACuff() {
    EhrRoute route = route("interval-s=300");
    assertThat(ForwardingPolicy.slot(route, result("spo2", "10:00:00")))
        .isEqualTo(ForwardingPolicy.slot(route, result("spo2", "10:04:59")))
        .isNotEqualTo(ForwardingPolicy.slot(route, result("spo2", "10:05:00")))
        .isNotEqualTo(ForwardingPolicy.slot(route, result("etco2", "10:00:00")));
    assertThat(ForwardingPolicy.slot(route, result("cuff", "10:00:00"))).isNull();
  }

  @Test
  void aResultThatHasOnlyGainedAnEncounterNeedsNoCorrectionByHand() {
    ResultMapper none = labelled("", 97);
    assertThat(
            ForwardingPolicy.isOnlyRelabelled(route("corrections=false"), none, labelled("a", 97)))
        .isTrue();
    assertThat(
            ForwardingPolicy.isOnlyRelabelled(route("corrections=false"), none, labelled("a", 96)))
        .isFalse();
    assertThat(
            ForwardingPolicy.isOnlyRelabelled(route("corrections=false"), labelled("a", 97), none))
        .isFalse();
    assertThat(ForwardingPolicy.isOnlyRelabelled(route("single=true"), labelled("a", 97), none))
        .isTrue();
  }

  @Test
  void theEhrGetsTheVisitNumberOrItsOwnEncounterAndNeverOurs() {
    Observation result = labelled("pg-visit-1", 97).observation("final");
    OutboundResult outbound =
        new OutboundResult(
            result,
            new Provenance(),
            new Device(),
            new Identifier(),
            "p",
            "V7",
            false,
            true,
            false);
    Reference visit = new OutboundFhirMapper(route("")).plain(outbound, "Patient/p").getEncounter();
    assertThat(visit.hasReference()).isFalse();
    assertThat(visit.getIdentifier().getValue()).isEqualTo("V7");
    assertThat(
            new OutboundFhirMapper(route("encounter-from=urn:theirs"))
                .plain(outbound, "Patient/p")
                .getEncounter()
                .getReference())
        .isEqualTo("Encounter/V7");
  }

  private static ResultMapper labelled(String encounterId, int percent) {
    return new ResultMapper(
        new ResultContext(1, "p", "d", 0, false, false),
        new Result(
            Quantity.SPO2,
            new Span(0, 1),
            "m",
            1,
            "",
            false,
            BigDecimal.valueOf(percent),
            Map.of(),
            null,
            List.of(),
            List.of(),
            List.of(),
            null),
        encounterId);
  }
}
