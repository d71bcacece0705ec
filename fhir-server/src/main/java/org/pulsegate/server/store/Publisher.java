package org.pulsegate.server.store;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.DeviceMetric;
import org.hl7.fhir.r4.model.DiagnosticReport;
import org.jspecify.annotations.Nullable;
import org.pulsegate.computation.Derivation;
import org.pulsegate.computation.analysis.Archive;
import org.pulsegate.computation.signal.DeviceCode;
import org.pulsegate.computation.signal.Result;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.Observations;
import org.pulsegate.persistence.Resources;
import org.pulsegate.persistence.Search;
import org.pulsegate.persistence.Stored;
import org.pulsegate.persistence.Token;
import org.pulsegate.server.resources.Attribution;
import org.pulsegate.server.resources.Devices;
import org.pulsegate.server.resources.Fhir;
import org.pulsegate.server.resources.ResultResources;
import org.pulsegate.server.resources.StudyReports;

/**
 * Stores derived results, with the metrics that they point to and the reports that they make up.
 */
@ApplicationScoped
public class Publisher {
  private static final String REPORT = "DiagnosticReport";

  @Inject private Observations observations;
  @Inject private Resources resources;

  @Inject private Writes writes;

  /** Makes the stored results of a range of ticks equal to those just derived. */
  public void publish(Attribution whose, long fromTick, long toTick, List<Derivation.Step> steps) {
    List<Observations.Derived> drafts = new ArrayList<>();
    Map<String, List<Token>> concepts = new HashMap<>();
    Map<String, Supplier<DeviceMetric>> metrics = new TreeMap<>();
    for (Derivation.Step step : steps) {
      for (Result result : step.results()) {
        ResultResources view = new ResultResources(whose, result);
        List<Token> concept =
            concepts.computeIfAbsent(
                result.name()
                    + " "
                    + result.method()
                    + " "
                    + Optional.ofNullable(result.code()).map(DeviceCode::key).orElse(""),
                key -> Tokens.of(view.concept()));
        drafts.add(
            new Observations.Derived(
                step.tick(),
                new Observations.Draft(
                    view.id(step.tick()),
                    view.status(),
                    ResultBody.write(whose, result),
                    whose.patientId(),
                    whose.deviceId(),
                    Devices.metricId(whose.deviceId(), result),
                    concept,
                    Fhir.searchRange(view.effective()))));
        Devices.metrics(whose, result).forEach(metrics::putIfAbsent);
      }
    }
    // In order of their names, so that two workers never wait for each other's.
    metrics.forEach(
        (id, metric) -> {
          if (!resources.exists("DeviceMetric", id)) {
            writes.putIfAbsent(metric.get());
          }
        });
    observations
        .reconcile(whose.associationId(), fromTick, toTick, drafts)
        .forEach(this::retractReport);
    steps.forEach(step -> StudyReports.of(whose, step).ifPresent(this::publish));
  }

  /** Marks an association's results from a tick on, and their reports, as entered in error. */
  public void retractFrom(long associationId, long tick) {
    observations.retractFrom(associationId, tick).forEach(this::retractReport);
  }

  private void retractReport(String id) {
    stored(id)
        .ifPresent(
            report ->
                writes.put(
                    report.setStatus(DiagnosticReport.DiagnosticReportStatus.ENTEREDINERROR),
                    null,
                    null));
  }

  /**
   * What has been published for a patient, as one of their episodes sees it. Test data stay apart.
   */
  public Archive archive(Attribution asking) {
    return (quantity, span) -> {
      List<Search.Filter> filters =
          List.of(
              tokens("patient", null, asking.patientId()),
              tokens("code", Fhir.QUANTITY, quantity.id()),
              tokens("status", null, "final", "amended"),
              new Search.Dates(
                  List.of(
                      new Search.DateMatch(
                          Search.Prefix.SA, new Span(0, asking.startUs() + span.startUs())))),
              new Search.Dates(
                  List.of(
                      new Search.DateMatch(
                          Search.Prefix.LT,
                          new Span(asking.startUs() + span.endUs(), Long.MAX_VALUE)))));
      List<Archive.Item> items = new ArrayList<>();
      for (Stored stored :
          observations
              .search(new Search(filters, false, null, Integer.MAX_VALUE - 1, false))
              .results()) {
        ResultResources found = ResultBody.read(stored.body());
        if (found.result().value() != null && found.whose().simulated() == asking.simulated()) {
          items.add(
              new Archive.Item(
                  found.result().span().shifted(found.whose().startUs() - asking.startUs()),
                  found.result(),
                  "Observation/" + stored.id() + "/_history/" + stored.version()));
        }
      }
      return items;
    };
  }

  private static Search.Filter tokens(String parameter, @Nullable String system, String... codes) {
    return new Search.Tokens(
        parameter, Stream.of(codes).map(code -> new Search.Match(system, code)).toList(), false);
  }

  private void publish(DiagnosticReport report) {
    DiagnosticReport old = stored(report.getIdPart()).orElse(null);
    if (old == null) {
      writes.put(report, null, null);
    } else if (old.getStatus() == DiagnosticReport.DiagnosticReportStatus.ENTEREDINERROR
        || !old.getConclusion().equals(report.getConclusion())
        || old.getResult().size() != report.getResult().size()) {
      writes.put(report.setStatus(DiagnosticReport.DiagnosticReportStatus.AMENDED), null, null);
    }
  }

  private Optional<DiagnosticReport> stored(String id) {
    return resources.find(REPORT, id).map(found -> (DiagnosticReport) Reads.render(REPORT, found));
  }
}
