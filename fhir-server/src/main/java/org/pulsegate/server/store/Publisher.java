package org.pulsegate.server.store;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.function.Supplier;
import org.hl7.fhir.r4.model.DiagnosticReport;
import org.hl7.fhir.r4.model.IdType;
import org.hl7.fhir.r4.model.Resource;
import org.pulsegate.computation.Derivation;
import org.pulsegate.computation.analysis.Archive;
import org.pulsegate.computation.signal.Result;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.ObservationSearch;
import org.pulsegate.persistence.Observations;
import org.pulsegate.persistence.Resources;
import org.pulsegate.persistence.Search;
import org.pulsegate.persistence.Stored;
import org.pulsegate.server.resources.Attribution;
import org.pulsegate.server.resources.Devices;
import org.pulsegate.server.resources.Fhir;
import org.pulsegate.server.resources.ResultResources;
import org.pulsegate.server.resources.StudyReports;
import org.pulsegate.server.search.Index;
import org.pulsegate.server.search.Served;

/**
 * Stores derived results, with the metrics that they point to and the reports that they make up.
 */
@ApplicationScoped
public class Publisher {
  private static final String REPORT = "DiagnosticReport";

  @Inject private Observations observations;
  @Inject private ObservationSearch search;
  @Inject private Resources resources;

  @Inject private Writes writes;
  @Inject private Reads reads;
  @Inject private Announcer announcer;

  /** Makes the stored results of a range of ticks equal to those just derived. */
  public void publish(Attribution whose, long fromTick, long toTick, List<Derivation.Step> steps) {
    List<Observations.Derived> drafts = new ArrayList<>();

    Map<String, Supplier<List<Resource>>> metrics = new TreeMap<>();
    for (Derivation.Step step : steps) {
      for (Result result : step.results()) {
        ResultResources view = new ResultResources(whose, result);
        drafts.add(
            new Observations.Derived(
                step.tick(),
                view.id(step.tick()),
                view.status(),
                ResultBody.write(whose, result),
                Index.facets(view.observation(view.status()), "")));
        Devices.metrics(whose, result).forEach(metrics::putIfAbsent);
      }
    }
    // In order of their names, so that two workers never wait for each other's.
    metrics.keySet().removeAll(resources.existing("DeviceMetric", metrics.keySet()));
    metrics.values().stream()
        .flatMap(metric -> metric.get().stream())
        .sorted(Comparator.comparing(Resource::getIdPart))
        .toList()
        .forEach(writes::putIfAbsent);
    announce(whose, observations.reconcile(whose.associationId(), fromTick, toTick, drafts));
    steps.forEach(step -> StudyReports.of(whose, step).ifPresent(this::publish));
  }

  /** Marks an association's results from a tick on, and their reports, as entered in error. */
  public void retractFrom(Attribution whose, long tick) {
    announce(whose, observations.retractFrom(whose.associationId(), tick));
  }

  private void announce(Attribution whose, Observations.Changed changed) {
    announcer.written(Served.OBSERVATION.type(), changed.ids(), whose.patientId());
    changed.reports().forEach(this::retractReport);
  }

  private void retractReport(String id) {
    stored(id)
        .ifPresent(
            report ->
                writes.put(
                    report.setStatus(DiagnosticReport.DiagnosticReportStatus.ENTEREDINERROR),
                    null));
  }

  /**
   * What has been published for a patient, as one of their episodes sees it. Test data stay apart.
   */
  public Archive archive(Attribution asking) {
    return archive(
        asking,
        filters ->
            search
                .search(
                    new Search(
                        filters,
                        List.of(new Search.Sort("date", true, false)),
                        null,
                        Integer.MAX_VALUE - 1,
                        false))
                .results());
  }

  /** The same, but of some versions alone: the archive as it was for a result that cites them. */
  public Archive archive(Attribution asking, List<String> cited) {
    List<Stored> versions =
        cited.stream()
            .map(IdType::new)
            .filter(IdType::hasVersionIdPart)
            .flatMap(
                id ->
                    reads
                        .find(
                            id.getResourceType(),
                            id.getIdPart(),
                            Integer.valueOf(id.getVersionIdPart()))
                        .stream())
            .filter(stored -> ResultBody.isOne(stored.body()))
            .toList();
    return (quantity, span) ->
        archive(asking, filters -> versions).find(quantity, span).stream()
            .filter(item -> item.result().quantity() == quantity)
            .toList();
  }

  /** Whether a stored version is exactly this result. */
  public static boolean isStoredAs(ResultResources result, Stored stored) {
    return ResultBody.write(result.whose(), result.result()).equals(stored.body())
        && stored.status().replace("amended", "final").equals(result.status());
  }

  private static Archive archive(
      Attribution asking, Function<List<Search.Filter>, List<Stored>> finder) {
    return (quantity, span) -> {
      List<Search.Filter> filters =
          List.of(
              new Search.Tokens("patient", "Patient", asking.patientId()),
              new Search.Tokens("code", Fhir.QUANTITY, quantity.id()),
              new Search.Tokens("status", null, "final", "amended"),
              new Search.Dates(
                  "date",
                  List.of(
                      new Search.DateMatch(
                          Search.Prefix.SA, new Span(0, asking.startUs() + span.startUs())))),
              new Search.Dates(
                  "date",
                  List.of(
                      new Search.DateMatch(
                          Search.Prefix.LT,
                          new Span(asking.startUs() + span.endUs(), Long.MAX_VALUE)))));
      List<Archive.Item> items = new ArrayList<>();
      for (Stored stored : finder.apply(filters)) {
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

  private void publish(DiagnosticReport report) {
    DiagnosticReport old = stored(report.getIdPart()).orElse(null);
    if (old == null) {
      writes.put(report, null);
    } else if (old.getStatus() == DiagnosticReport.DiagnosticReportStatus.ENTEREDINERROR
        || !old.getConclusion().equals(report.getConclusion())
        || old.getResult().size() != report.getResult().size()) {
      writes.put(report.setStatus(DiagnosticReport.DiagnosticReportStatus.AMENDED), null);
    }
  }

  private Optional<DiagnosticReport> stored(String id) {
    return resources.find(REPORT, id).map(found -> (DiagnosticReport) Reads.render(REPORT, found));
  }
}
