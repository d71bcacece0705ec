package org.pulsegate.server.fhir.mapping;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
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

/** A finished sleep study as a DiagnosticReport, which has the id of the study's {@code odi3}. */
public final class StudyReportMapper {
  static final Code SLEEP_STUDY = new Code(Fhir.REPORT, "sleep-study", "Overnight oximetry");

  private StudyReportMapper() {}

  /** The report of the study that ended in a tick, if one did. */
  public static Optional<DiagnosticReport> of(ResultContext whose, Derivation.Step step) {
    return step.results().stream()
        .filter(Erasure::concludesStudy)
        .findFirst()
        .map(whole -> report(whose, step, whole));
  }

  private static DiagnosticReport report(ResultContext whose, Derivation.Step step, Result whole) {
    DiagnosticReport report =
        new DiagnosticReport()
            .setStatus(DiagnosticReport.DiagnosticReportStatus.FINAL)
            .setCode(Fhir.concept(List.of(), SLEEP_STUDY))
            .setSubject(whose.patient())
            .setEffective(Fhir.period(whole.span().shifted(whose.startUs())));
    report.setId(new ResultMapper(whose, whole).id(step.tick()));
    report.getMeta().addTag(Fhir.coding(Fhir.INVESTIGATIONAL));
    List<String> findings = new ArrayList<>();
    for (Result result : step.results()) {
      if (result.method().equals(whole.method())
          && !result.preliminary()
          && result.quantity() != Quantity.DESATURATION) {
        report
            .addResult()
            .setReference("Observation/" + new ResultMapper(whose, result).id(step.tick()))
            .setDisplay(result.quantity().title());
        if (result.value() != null
            && result.span().equals(whole.span())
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
    Absence absence = whole.absence();
    report.setConclusion(
        absence != null
            ? absence.text()
            : "Valid recording: "
                + whole.parts().get(Part.VALID_TIME)
                + " h. "
                + String.join(" ", findings)
                + " Counted per hour of recording, not of sleep. This is not a diagnosis.");
    return whose.labelled(report);
  }
}
