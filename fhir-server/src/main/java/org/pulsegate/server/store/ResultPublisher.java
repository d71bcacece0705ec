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
import org.pulsegate.persistence.fhir.ObservationRepository;
import org.pulsegate.persistence.fhir.ObservationSearch;
import org.pulsegate.persistence.fhir.ResourceRepository;
import org.pulsegate.persistence.search.SearchQuery;
import org.pulsegate.persistence.search.StoredResource;
import org.pulsegate.server.fhir.format.Fhir;
import org.pulsegate.server.fhir.mapping.DeviceMapper;
import org.pulsegate.server.fhir.mapping.ResultContext;
import org.pulsegate.server.fhir.mapping.ResultMapper;
import org.pulsegate.server.fhir.mapping.StudyReportMapper;
import org.pulsegate.server.fhir.search.ResourceType;
import org.pulsegate.server.fhir.search.SearchIndexer;
import org.pulsegate.server.stay.Encounters;

/**
 * Stores derived results, with the metrics that they point to and the reports that they make up.
 */
@ApplicationScoped
public class ResultPublisher {
  private static final String REPORT = "DiagnosticReport";

  @Inject private SearchIndexer indexer;
  @Inject private ObservationRepository observations;
  @Inject private ObservationSearch search;
  @Inject private ResourceRepository resources;

  @Inject private ResourceWriter writer;
  @Inject private ResourceReader reader;
  @Inject private WriteListener listener;
  @Inject private ResultRelabeller relabeller;

  /** Makes the stored results of a range of ticks equal to those just derived. */
  public void publish(
      ResultContext context, long fromTick, long toTick, List<Derivation.Step> steps) {
    List<ObservationRepository.Derived> drafts = new ArrayList<>();

    Map<String, Supplier<List<Resource>>> metrics = new TreeMap<>();
    Encounters encounters = relabeller.encountersOf(context.patientId());
    for (Derivation.Step step : steps) {
      for (Result result : step.results()) {
        ResultMapper mapper = ResultRelabeller.labelled(context, result, encounters);
        drafts.add(
            new ObservationRepository.Derived(
                step.tick(),
                mapper.id(step.tick()),
                mapper.status(),
                ResultCodec.write(mapper),
                indexer.index(mapper.observation(mapper.status()), "")));
        DeviceMapper.metrics(mapper.context(), result).forEach(metrics::putIfAbsent);
      }
    }
    // Create the metrics in order of id, so that two workers cannot deadlock on their locks.
    metrics.keySet().removeAll(resources.existing("DeviceMetric", metrics.keySet()));
    metrics.values().stream()
        .flatMap(metric -> metric.get().stream())
        .sorted(Comparator.comparing(Resource::getIdPart))
        .toList()
        .forEach(writer::putIfAbsent);
    afterChange(
        context,
        observations.reconcile(
            context.associationId(), fromTick, toTick, drafts, ResultCodec::isSameResult));
    steps.forEach(
        step ->
            StudyReportMapper.of(
                    context,
                    step,
                    result -> ResultRelabeller.labelled(context, result, encounters).encounterId())
                .ifPresent(this::publish));
  }

  /** Marks an association's results from a tick on, and their reports, as entered in error. */
  public void retractFrom(ResultContext context, long tick) {
    afterChange(context, observations.retractFrom(context.associationId(), tick));
  }

  /** Marks some results of the context's patient, and their reports, as entered in error. */
  public void retract(ResultContext context, List<StoredResource> results) {
    afterChange(context, observations.retract(results.stream().map(StoredResource::id).toList()));
  }

  private void afterChange(ResultContext context, ObservationRepository.Changed changed) {
    listener.written(ResourceType.OBSERVATION.type(), changed.ids(), context.patientId());
    changed.reports().forEach(this::retractReport);
  }

  private void retractReport(String id) {
    stored(id)
        .ifPresent(
            report ->
                writer.put(
                    report.setStatus(DiagnosticReport.DiagnosticReportStatus.ENTEREDINERROR),
                    null));
  }

  /**
   * Returns a patient's published results, with times relative to the asking association. Simulated
   * and real results are never mixed.
   */
  public Archive archive(ResultContext asking) {
    return archive(
        asking,
        filters ->
            search
                .search(
                    new SearchQuery(
                        filters,
                        List.of(new SearchQuery.Sort("date", true, false)),
                        null,
                        Integer.MAX_VALUE - 1,
                        false))
                .results());
  }

  /**
   * Returns an archive of only the cited versions, which is what the result that cites them saw.
   */
  public Archive archive(ResultContext asking, List<String> cited) {
    List<StoredResource> versions =
        cited.stream()
            .map(IdType::new)
            .filter(IdType::hasVersionIdPart)
            .flatMap(
                id ->
                    reader
                        .find(
                            id.getResourceType(),
                            id.getIdPart(),
                            Integer.valueOf(id.getVersionIdPart()))
                        .stream())
            .filter(stored -> ResultCodec.isOne(stored.body()))
            .toList();
    return (quantity, span) ->
        archive(asking, filters -> versions).find(quantity, span).stream()
            .filter(item -> item.result().quantity() == quantity)
            .toList();
  }

  /** Whether a stored version is exactly this result, whichever encounter it names. */
  public static boolean isStoredAs(ResultMapper result, StoredResource stored) {
    return ResultCodec.write(result, stored.body()).equals(stored.body())
        && stored.status().replace("amended", "final").equals(result.status());
  }

  private static Archive archive(
      ResultContext asking, Function<List<SearchQuery.Filter>, List<StoredResource>> finder) {
    return (quantity, span) -> {
      List<SearchQuery.Filter> filters =
          List.of(
              new SearchQuery.Tokens("patient", "Patient", asking.patientId()),
              new SearchQuery.Tokens("code", Fhir.QUANTITY, quantity.id()),
              new SearchQuery.Tokens("status", null, "final", "amended"),
              new SearchQuery.Dates(
                  "date",
                  List.of(
                      new SearchQuery.DateMatch(
                          SearchQuery.Prefix.SA, new Span(0, asking.startUs() + span.startUs())))),
              new SearchQuery.Dates(
                  "date",
                  List.of(
                      new SearchQuery.DateMatch(
                          SearchQuery.Prefix.LT,
                          new Span(asking.startUs() + span.endUs(), Long.MAX_VALUE)))));
      List<Archive.Item> items = new ArrayList<>();
      for (StoredResource stored : finder.apply(filters)) {
        ResultMapper found = ResultCodec.read(stored.body());
        if (found.result().value() != null && found.context().simulated() == asking.simulated()) {
          items.add(
              new Archive.Item(
                  found.result().span().shifted(found.context().startUs() - asking.startUs()),
                  found.result(),
                  "Observation/" + stored.id() + "/_history/" + stored.version()));
        }
      }
      return items;
    };
  }

  private void publish(DiagnosticReport report) {
    DiagnosticReport old = stored(report.getIdPart()).orElse(null);
    if (old == null
        || !old.getSubject().getReference().equals(report.getSubject().getReference())) {
      writer.put(report, null);
    } else if (old.getStatus() == DiagnosticReport.DiagnosticReportStatus.ENTEREDINERROR
        || !old.getConclusion().equals(report.getConclusion())
        || old.getResult().size() != report.getResult().size()) {
      writer.put(report.setStatus(DiagnosticReport.DiagnosticReportStatus.AMENDED), null);
    }
  }

  private Optional<DiagnosticReport> stored(String id) {
    return resources
        .find(REPORT, id)
        .map(found -> (DiagnosticReport) ResourceReader.render(REPORT, found));
  }
}
