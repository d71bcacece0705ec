package org.pulsegate.server.summary;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.math.BigDecimal;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import org.hl7.fhir.r4.model.DiagnosticReport;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Type;
import org.pulsegate.computation.signal.Code;
import org.pulsegate.computation.signal.Decimals;
import org.pulsegate.computation.signal.Unit;
import org.pulsegate.server.fhir.format.Fhir;
import org.pulsegate.server.fhir.mapping.CaseSummaryCodes;

/** Maps a case summary to a DiagnosticReport, which is final if the stay is over. */
final class CaseSummaryMapper {
  private CaseSummaryMapper() {}

  /** The same contents always give the same report, which has no time of issue yet. */
  static DiagnosticReport of(String id, CaseSummary summary, SummaryIdentity who, ZoneId zone) {
    StayOutline outline = summary.outline();
    DiagnosticReport report =
        new DiagnosticReport()
            .setStatus(
                outline.over()
                    ? DiagnosticReport.DiagnosticReportStatus.FINAL
                    : DiagnosticReport.DiagnosticReportStatus.PRELIMINARY)
            .setCode(Fhir.concept(List.of(), CaseSummaryCodes.REPORT))
            .setSubject(new Reference("Patient/" + outline.stay().patientId()))
            .setEffective(Fhir.period(summary.span()))
            .setConclusion(conclusion(summary, new SummaryText(zone, summary.span())));
    report.setId(id);
    outline.encounterIds().stream()
        .findFirst()
        .ifPresent(first -> report.setEncounter(new Reference("Encounter/" + first)));
    for (PressureTimeline.Totals totals : summary.pressure()) {
      Observation known = contain(report, CaseSummaryCodes.TIME_MEASURED, totals, totals.known());
      component(known, CaseSummaryCodes.NO_PRESSURE).setValue(minutes(totals.unknownUs()));
      for (PressureTimeline.Below below : totals.below()) {
        component(
                contain(report, CaseSummaryCodes.TIME_BELOW, totals, below.times()),
                CaseSummaryCodes.LIMIT)
            .setValue(Fhir.quantity(new BigDecimal(Decimals.plain(below.limitMmHg())), Unit.MMHG));
      }
    }
    Map<String, String> cited = new LinkedHashMap<>();
    summary.findings().stream()
        .filter(one -> !one.reference().isEmpty())
        .forEach(one -> cited.putIfAbsent(one.reference(), one.title()));
    summary.alerts().stream()
        .limit(CaseSummaryPage.MOST_ROWS)
        .forEach(one -> cited.put(one.reference(), "Alert"));
    cited.forEach(
        (reference, title) -> report.addResult().setReference(reference).setDisplay(title));
    report
        .addPresentedForm()
        .setContentType("text/html; charset=utf-8")
        .setTitle(CaseSummaryCodes.REPORT.display())
        .setData(CaseSummaryPage.of(summary, who, zone).getBytes(UTF_8));
    if (summary.isInvestigational()) {
      report.getMeta().addTag(Fhir.coding(Fhir.INVESTIGATIONAL));
    }
    if (outline.hasAssumedTime()) {
      report.getMeta().addTag(Fhir.coding(Fhir.ASSUMED_TIME));
    }
    return Fhir.labelled(report, outline.isSimulated());
  }

  private static Observation contain(
      DiagnosticReport report,
      Code code,
      PressureTimeline.Totals totals,
      PressureTimeline.Times times) {
    Observation observation =
        new Observation()
            .setStatus(Observation.ObservationStatus.fromCode(report.getStatus().toCode()))
            .setCode(Fhir.concept(List.of(), code))
            .setSubject(report.getSubject())
            .setEffective(Fhir.period(totals.period()));
    // Zero minutes below a limit would claim that the pressure was known to be above it.
    if (code.equals(CaseSummaryCodes.TIME_BELOW) && totals.known().measuredUs() == 0) {
      observation
          .getDataAbsentReason()
          .setText("No pressure was measured.")
          .addCoding()
          .setSystem(Fhir.HL7 + "data-absent-reason")
          .setCode("not-performed");
    } else {
      observation.setValue(minutes(times.measuredUs()));
    }
    observation.addNote().setText(totals.title());
    if (totals.known().lineUs() > 0) {
      component(observation, CaseSummaryCodes.LINE).setValue(minutes(times.lineUs()));
    }
    if (totals.known().cuffUs() > 0) {
      component(observation, CaseSummaryCodes.CUFF).setValue(minutes(times.cuffUs()));
    }
    if (totals.known().estimateUs() > 0) {
      component(observation, CaseSummaryCodes.ESTIMATE).setValue(minutes(times.estimateUs()));
    }
    String id = "map-" + (report.getContained().size() + 1);
    report.addContained(observation.setId(id));
    report.addResult().setReference("#" + id).setDisplay(code.display());
    return observation;
  }

  private static Observation.ObservationComponentComponent component(
      Observation observation, Code code) {
    return observation.addComponent().setCode(Fhir.concept(List.of(), code));
  }

  private static Type minutes(long us) {
    return Fhir.quantity(SummaryText.minutes(us), Unit.MINUTES);
  }

  private static String conclusion(CaseSummary summary, SummaryText text) {
    List<String> lines = new ArrayList<>();
    for (PressureTimeline.Totals totals : summary.pressure()) {
      String below =
          totals.below().stream()
              .map(
                  one ->
                      "below "
                          + Decimals.plain(one.limitMmHg())
                          + " mmHg for "
                          + SummaryText.minutes(one.times().measuredUs())
                          + " min")
              .collect(Collectors.joining(", "));
      lines.add(
          "%s: %s. No pressure at all for %s min."
              .formatted(
                  totals.title(),
                  totals.known().measuredUs() == 0
                      ? "no pressure was measured"
                      : "MAP was measured for "
                          + SummaryText.minutes(totals.known().measuredUs())
                          + " min, and was "
                          + below,
                  SummaryText.minutes(totals.unknownUs())));
    }
    summary
        .findings()
        .forEach(
            one ->
                lines.add(
                    one.title()
                        + ": "
                        + one.text()
                        + Optional.ofNullable(one.span())
                            .map(
                                span ->
                                    " ("
                                        + (one.estimate() ? "estimate, " : "")
                                        + text.when(span)
                                        + ").")
                            .orElse("")));
    lines.add("Alerts: " + summary.alerts().size() + ". Times are in " + text.zone() + ".");
    return String.join("\n", lines);
  }
}
