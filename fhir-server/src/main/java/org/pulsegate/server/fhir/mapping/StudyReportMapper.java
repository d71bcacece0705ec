package org.pulsegate.server.fhir.mapping;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import org.hl7.fhir.r4.model.DiagnosticReport;
import org.pulsegate.computation.Derivation;
import org.pulsegate.computation.oximetry.Erasure;
import org.pulsegate.computation.signal.Absence;
import org.pulsegate.computation.signal.Code;
import org.pulsegate.computation.signal.Part;
import org.pulsegate.computation.signal.Quantity;
import org.pulsegate.computation.signal.Result;
import org.pulsegate.computation.signal.Unit;
import org.pulsegate.server.fhir.format.Fhir;

/**
 * Maps a finished sleep study to a DiagnosticReport, which has the same id as the study's {@code
 * odi3} result.
 */
public final class StudyReportMapper {
  static final Code SLEEP_STUDY = new Code(Fhir.REPORT, "sleep-study", "Overnight oximetry");

  private StudyReportMapper() {}

  /** Returns the report of the study that ended in this tick, if one did. */
  public static Optional<DiagnosticReport> of(ResultContext context, Derivation.Step step) {
    return of(context, step, result -> "");
  }

  /** Does the same, and names the encounter that a function gives for the study's main result. */
  public static Optional<DiagnosticReport> of(
      ResultContext context, Derivation.Step step, Function<Result, String> encounterId) {
    return step.results().stream()
        .filter(Erasure::concludesStudy)
        .findFirst()
        .map(
            odi3 ->
                report(context, step, odi3)
                    .setEncounter(EncounterMapper.encounter(encounterId.apply(odi3))));
  }

  private static DiagnosticReport report(ResultContext context, Derivation.Step step, Result odi3) {
    DiagnosticReport report =
        new DiagnosticReport()
            .setStatus(DiagnosticReport.DiagnosticReportStatus.FINAL)
            .setCode(Fhir.concept(List.of(), SLEEP_STUDY))
            .setSubject(context.patient())
            .setEffective(Fhir.period(odi3.span().shifted(context.startUs())));
    report.setId(new ResultMapper(context, odi3).id(step.tick()));
    report.getMeta().addTag(Fhir.coding(Fhir.INVESTIGATIONAL));
    List<String> findings = new ArrayList<>();
    for (Result result : step.results()) {
      if (result.method().equals(odi3.method())
          && !result.preliminary()
          && result.quantity() != Quantity.DESATURATION) {
        report
            .addResult()
            .setReference("Observation/" + new ResultMapper(context, result).id(step.tick()))
            .setDisplay(result.quantity().title());
        if (result.value() != null
            && result.span().equals(odi3.span())
            && result.quantity().unit() != Unit.ONE) {
          findings.add(
              result.quantity().title()
                  + ": "
                  + result.value()
                  + " "
                  + result.quantity().unit().symbol()
                  + ".");
        }
      }
    }
    Absence absence = odi3.absence();
    report.setConclusion(
        absence != null
            ? absence.text()
            : "Valid recording: "
                + odi3.parts().get(Part.VALID_TIME)
                + " h. "
                + String.join(" ", findings)
                + " Counted per hour of recording, not of sleep. This is not a diagnosis.");
    return context.labelled(report);
  }
}
