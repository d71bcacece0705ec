package org.pulsegate.server.summary;

import static org.assertj.core.api.Assertions.assertThat;
import static org.pulsegate.server.summary.Stays.association;
import static org.pulsegate.server.summary.Stays.cited;
import static org.pulsegate.server.summary.Stays.cuff;
import static org.pulsegate.server.summary.Stays.estimate;
import static org.pulsegate.server.summary.Stays.event;
import static org.pulsegate.server.summary.Stays.line;
import static org.pulsegate.server.summary.Stays.movement;
import static org.pulsegate.server.summary.Stays.outline;
import static org.pulsegate.server.summary.Stays.result;
import static org.pulsegate.server.summary.Stays.span;

import java.time.Instant;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.function.Function;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.DiagnosticReport;
import org.hl7.fhir.r4.model.Observation;
import org.junit.jupiter.api.Test;
import org.pulsegate.computation.signal.Absence;
import org.pulsegate.computation.signal.Entry;
import org.pulsegate.computation.signal.Event;
import org.pulsegate.computation.signal.Part;
import org.pulsegate.computation.signal.Quantity;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.association.AdmissionRepository;
import org.pulsegate.persistence.association.AdmissionRepository.Movement;
import org.pulsegate.persistence.association.Association;
import org.pulsegate.persistence.association.CaseSummaryRepository;
import org.pulsegate.persistence.derivation.EntryRepository;
import org.pulsegate.server.fhir.format.Fhir;
import org.pulsegate.server.fhir.mapping.ResultContext;

class CaseSummaryTest {
  private static final SummaryIdentity WHO =
      new SummaryIdentity("<b>O'Neil</b>", List.of("ID \"1\" & 2"));
  private static final StayOutline HOUR =
      outline(1000, List.of(), association(1, "monitor", 0, 60));

  private static CaseSummary summary(
      List<EntryRepository.StoredEntry> entries, CitedResult... results) {
    CaseSummaryBuilder builder = new CaseSummaryBuilder(HOUR, entries, Stays.SETTINGS);
    Stream.of(results).forEach(builder::add);
    return builder.build();
  }

  private static PressureTimeline.Times minutes(int line, int cuff, int estimate) {
    return new PressureTimeline.Times(
        line * 60_000_000L, cuff * 60_000_000L, estimate * 60_000_000L);
  }

  private static String json(CaseSummary summary) {
    return Fhir.json(CaseSummaryMapper.of("id", summary, WHO, ZoneOffset.UTC));
  }

  @Test
  void eachMinuteCountsOnceAndByItsBestSource() {
    // The cuff's mean is 52. It holds from 18 to 23, but the line counts until 20.
    PressureTimeline.Totals totals =
        summary(
                List.of(cuff(18, 76, 40)),
                line("a", 0, 10, 70),
                line("b", 5, 15, 62),
                line("a", 15, 20, 65),
                estimate(0, 30, 45))
            .pressure()
            .get(0);
    assertThat(totals.known()).isEqualTo(minutes(20, 3, 7));
    assertThat(totals.unknownUs()).isEqualTo(30 * 60_000_000L);
    assertThat(totals.below())
        .containsExactly(
            new PressureTimeline.Below(65, minutes(10, 3, 7)),
            new PressureTimeline.Below(60, minutes(0, 3, 7)),
            new PressureTimeline.Below(55, minutes(0, 3, 7)),
            new PressureTimeline.Below(50, minutes(0, 0, 7)));
  }

  @Test
  void ofSeveralEstimatesTheUsualMethodCountsAndNotTheLowest() {
    Function<Integer, CitedResult> byArea =
        minute ->
            cited(
                "probe",
                result(Quantity.BLOOD_PRESSURE_ESTIMATE, "bp-area", Signal.PPG, minute, minute + 10)
                    .part(Part.MEAN, 40 + 2 * minute)
                    .panel());
    CaseSummary summary =
        summary(List.of(), estimate(0, 10, 80), byArea.apply(0), byArea.apply(10));
    PressureTimeline.Totals totals = summary.pressure().get(0);
    assertThat(totals.known()).isEqualTo(minutes(0, 0, 20));
    assertThat(totals.below().get(0).times()).isEqualTo(minutes(0, 0, 10));
    assertThat(totals.below().get(1).times()).isEqualTo(minutes(0, 0, 0));
    assertThat(summary.findings())
        .filteredOn(one -> one.title().equals("Lowest estimated MAP"))
        .singleElement()
        .asString()
        .contains("60 mmHg");
  }

  @Test
  void aStayFromBeforeAnUpgradeIsOneThatHadComeToRest() {
    assertThat(HOUR.restedBefore(Stays.at(421))).isTrue();
    assertThat(HOUR.restedBefore(Stays.at(419))).isFalse();
  }

  @Test
  void aCuffReadingHoldsUntilTheNextAndNoLongerThanFiveMinutesOrTheStay() {
    PressureTimeline.Totals totals =
        summary(List.of(cuff(0, 80, 45), cuff(2, 120, 80), cuff(30, 80, 45), cuff(59, 80, 45)))
            .pressure()
            .get(0);
    assertThat(totals.known()).isEqualTo(minutes(0, 13, 0));
    assertThat(totals.below().get(0).times()).isEqualTo(minutes(0, 8, 0));
  }

  @Test
  void aMonitorsNumberStandsForAMinuteUnlessTheWaveIsThere() {
    Function<Integer, CitedResult> number =
        minute ->
            cited(
                "a",
                result(
                        Quantity.BLOOD_PRESSURE,
                        "device-mean",
                        Signal.ABP_MEAN,
                        minute,
                        minute + 0.001)
                    .part(Part.MEAN, 58)
                    .panel());
    PressureTimeline.Totals totals =
        summary(List.of(), number.apply(0), number.apply(1), number.apply(10), line("a", 1, 2, 80))
            .pressure()
            .get(0);
    assertThat(totals.known()).isEqualTo(minutes(3, 0, 0));
    assertThat(totals.below().get(0).times()).isEqualTo(minutes(2, 0, 0));
  }

  @Test
  void anAnesthesiaHasItsOwnMinutesAndMayBeginBeforeTheFirstSample() {
    CaseSummary summary =
        summary(
            List.of(
                event(Event.MEAL, -200), event(Event.INDUCTION, -5), event(Event.SURGERY_END, 10)),
            line("a", 0, 30, 60));
    assertThat(summary.span()).isEqualTo(span(-5, 60));
    assertThat(summary.events())
        .map(Entry.Marker::event)
        .containsExactly(Event.INDUCTION, Event.SURGERY_END);
    assertThat(summary.pressure().get(1).below().get(0).times()).isEqualTo(minutes(10, 0, 0));
    assertThat(summary.pressure().get(1).unknownUs()).isEqualTo(5 * 60_000_000L);
  }

  @Test
  void withNoMeasuredPressureItDoesNotClaimZeroMinutes() {
    DiagnosticReport report =
        CaseSummaryMapper.of("id", summary(List.of(), estimate(0, 30, 45)), WHO, ZoneOffset.UTC);
    assertThat(report.getConclusion())
        .contains("no pressure was measured. No pressure at all for 30.0 min");
    assertThat(((Observation) report.getContained().get(1)).hasValue()).isFalse();
    assertThat(report.getMeta().getTagFirstRep().getCode()).isEqualTo("investigational");
    assertThat(json(summary(List.of(), line("a", 0, 1, 80)))).doesNotContain("investigational");
  }

  @Test
  void stretchesFollowTheDevicesButNotTheirCalibrationsOrLostSignals() {
    assertThat(
            summary(
                    List.of(),
                    line("a", 11, 12, 80),
                    line("a", 10, 10.5, 80),
                    line("b", 12, 15, 80),
                    line("a", 20, 21, 80),
                    cited(
                        "c",
                        result(Quantity.ANESTHESIA_DEPTH, "depth", Signal.PPG, 30, 31)
                            .reading(Signal.PPG, new Span(0, 60_000_000))
                            .value(120)),
                    cited(
                        "c",
                        result(Quantity.ANESTHESIA_DEPTH, "depth", Signal.PPG, 31, 32)
                            .absent(Absence.poorSignal("Off."))))
                .stretches())
        .containsExactly(
            new DeviceStretches.Stretch("Arterial line", "a", span(10, 12)),
            new DeviceStretches.Stretch("Arterial line", "b", span(12, 15)),
            new DeviceStretches.Stretch("Arterial line", "a", span(20, 21)),
            new DeviceStretches.Stretch("Pleth", "c", span(30, 31)));
  }

  @Test
  void aNightIsStatedOnceAndAMissingResultSaysWhy() {
    CaseSummary summary =
        summary(
            List.of(),
            cited("a", result(Quantity.ODI3, "odi", Signal.SPO2, 0, 20).preliminary(true).value(9)),
            cited("b", result(Quantity.ODI3, "odi", Signal.SPO2, 0, 30).value(6)),
            cited(
                "b", result(Quantity.ODI3, "odi", Signal.SPO2, 45, 60).preliminary(true).value(4)),
            cited(
                "a",
                result(Quantity.ANESTHESIA_DEPTH, "depth", Signal.PPG, 0, 1)
                    .absent(Absence.needs("No baseline."))));
    assertThat(summary.nights())
        .map(CaseSummary.Finding::text)
        .containsExactly("6.00 /h", "4.00 /h, so far");
    assertThat(summary.findings()).map(CaseSummary.Finding::text).contains("None. No baseline.");
  }

  @Test
  void theOrderOfResultsDoesNotMatterAndAnotherStaysAreLeftOut() {
    List<CitedResult> results = new ArrayList<>();
    for (int minute = 0; minute < 60; minute++) {
      results.addAll(
          List.of(
              line("a", minute, minute + 1, 50 + minute % 20),
              line("b", minute, minute + 1, 55),
              cited(
                  "a",
                  result(Quantity.ANESTHESIA_DEPTH, "depth", Signal.PPG, minute, minute + 1)
                      .value(100 + minute % 7))));
    }
    String ordered = json(summary(List.of(), results.toArray(CitedResult[]::new)));
    results.add(
        new CitedResult(
            "Observation/other",
            new ResultContext(2, "p", "c", Stays.NOON_US, true, false),
            line("c", 0, 9, 30).result()));
    Collections.shuffle(results, new Random(1));
    assertThat(json(summary(List.of(), results.toArray(CitedResult[]::new)))).isEqualTo(ordered);
  }

  @Test
  void thePageEscapesUsersTextAndUsesTheSitesZone() {
    assertThat(
            CaseSummaryPage.of(
                summary(List.of(), line("<i>", 0, 5, 70)), WHO, ZoneId.of("Asia/Kolkata")))
        .contains(
            "&lt;b&gt;O&#39;Neil&lt;/b&gt;",
            "ID &quot;1&quot; &amp; 2",
            "2 Mar 2026 17:30 to 2 Mar 2026 18:30 (Asia/Kolkata)")
        .doesNotContain("<b>", "<i>", "<script", "://");
  }

  @Test
  void timesHaveTheirOffsetWhereTheClocksChange() {
    long changeUs = Span.micros(Instant.parse("2026-10-25T01:00:00Z"));
    Span night = new Span(changeUs - 1_800_000_000L, changeUs + 1_800_000_000L);
    assertThat(new SummaryText(ZoneId.of("Europe/Dublin"), night).period(night))
        .isEqualTo("25 Oct 01:30 +01:00 to 25 Oct 01:30 +00:00");
  }

  @Test
  void aStayIsOverAtDischargeOrWithNoEncounterAfterTheGap() {
    Association hour = association(1, "a", 0, 60);
    Movement admit = movement(AdmissionRepository.Kind.ADMIT, -10);
    List<Movement> visit = List.of(admit, movement(AdmissionRepository.Kind.DISCHARGE, 90));
    assertThat(outline(419, List.of(), hour).over()).isFalse();
    assertThat(outline(420, List.of(), hour).over()).isTrue();
    assertThat(outline(5000, List.of(admit), hour).over()).isFalse();
    assertThat(outline(89, visit, hour).over()).isFalse();
    assertThat(outline(90, visit, hour).over()).isTrue();
    assertThat(outline(90, visit, hour).span()).isEqualTo(span(0, 90));
    assertThat(outline(101, visit, association(1, "a", 0, 100)).over()).isFalse();
    assertThat(outline(105, visit, association(1, "a", 0, 100)).over()).isTrue();
  }

  @Test
  void aSummaryKeepsItsIdThroughAMergeAndASplitGivesTwo() {
    List<CaseSummaryRepository.Row> stored =
        List.of(
            new CaseSummaryRepository.Row(
                "pg-summary-5", "p", List.of(5L, 7L), span(0, 600), false, false, "digest", true));
    assertThat(
            SummaryIds.of(
                List.of(
                    outline(0, List.of(), association(9, "a", 0, 600)),
                    outline(0, List.of(), association(8, "a", 2000, 2100))),
                stored))
        .containsExactly("pg-summary-5", "pg-summary-8");
    assertThat(
            SummaryIds.of(
                List.of(
                    outline(0, List.of(), association(7, "a", 0, 10)),
                    outline(0, List.of(), association(5, "a", 590, 600))),
                stored))
        .containsExactly("pg-summary-7", "pg-summary-5");
  }
}
