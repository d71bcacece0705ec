package org.pulsegate.server.summary;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.transaction.Transactional;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.DiagnosticReport;
import org.hl7.fhir.r4.model.Encounter;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Patient;
import org.pulsegate.computation.signal.Quantity;
import org.pulsegate.computation.signal.Sha256;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.association.AdmissionRepository;
import org.pulsegate.persistence.association.AdmissionRepository.BedStay;
import org.pulsegate.persistence.association.AssociationRepository;
import org.pulsegate.persistence.association.CaseSummaryRepository;
import org.pulsegate.persistence.association.CaseSummaryRepository.Row;
import org.pulsegate.persistence.derivation.EntryRepository;
import org.pulsegate.persistence.derivation.EntryRepository.StoredEntry;
import org.pulsegate.persistence.derivation.SummaryQueue;
import org.pulsegate.persistence.search.SearchPage;
import org.pulsegate.persistence.search.SearchQuery;
import org.pulsegate.persistence.search.StoredResource;
import org.pulsegate.server.config.StaySettings;
import org.pulsegate.server.config.SummarySettings;
import org.pulsegate.server.fhir.format.Fhir;
import org.pulsegate.server.fhir.search.ResourceType;
import org.pulsegate.server.stay.StayService;
import org.pulsegate.server.store.ResourceReader;
import org.pulsegate.server.store.ResourceWriter;
import org.pulsegate.server.store.StandingResults;

/**
 * Loads what case summaries are made of, and keeps the stored ones up to date. It applies no
 * scopes: a request must first pass {@code Caller.mayReadStaysOf}.
 */
@ApplicationScoped
@Transactional
public class CaseSummaryService {
  private static final String REPORT = ResourceType.DIAGNOSTIC_REPORT.type();
  private static final int PAGE = 2000;

  @Inject private StayService stays;
  @Inject private StaySettings staySettings;
  @Inject private SummarySettings settings;
  @Inject private AdmissionRepository admissions;
  @Inject private AssociationRepository associations;
  @Inject private EntryRepository entries;
  @Inject private CaseSummaryRepository summaries;
  @Inject private SummaryQueue queue;
  @Inject private ResourceReader reader;
  @Inject private ResourceWriter writer;

  /** A patient's stays as of a time, earliest first. */
  public List<StayOutline> outlines(String patientId, long nowUs) {
    List<BedStay> bedStays = admissions.bedStays(patientId);
    Map<Long, String> namedBeds = associations.namedBeds(patientId);
    return stays.of(patientId).stream()
        .map(stay -> StayOutline.of(stay, bedStays, namedBeds, staySettings.gapUs(), nowUs))
        .toList();
  }

  public StayEntries entries(StayOutline outline) {
    return StayEntries.of(outline, entriesNear(outline));
  }

  /**
   * The JSON of one stay's summary as of now. It is the stored version if that says the same.
   *
   * @param all the patient's {@link #outlines}, of which the stay is one
   */
  public String current(List<StayOutline> all, StayOutline outline) {
    String id =
        SummaryIds.of(all, summaries.of(admissions.idsOf(outline.stay().patientId())))
            .get(all.indexOf(outline));
    DiagnosticReport report = make(id, outline);
    Optional<Row> old = summaries.find(id);
    return old.filter(row -> row.digest().equals(digest(report)))
        .flatMap(row -> reader.find(REPORT, id, null))
        .map(stored -> ResourceReader.json(REPORT, stored))
        .orElseGet(() -> Fhir.json(issued(report, old)));
  }

  /**
   * Brings the stored summaries of a patient's stays in line with what has changed from a time on.
   * A stay gets its first once it is over, or has not been monitored for long.
   */
  void update(SummaryQueue.Due due, long nowUs) {
    String patientId = admissions.survivor(due.patientId());
    long fromUs = due.fromUs();
    long sinceUs = queue.sinceUs();
    List<StayOutline> all = outlines(patientId, nowUs);
    List<Row> stored = summaries.of(admissions.idsOf(patientId));
    List<String> ids = SummaryIds.of(all, stored);
    stored.stream()
        .filter(row -> !row.isWithdrawn() && !ids.contains(row.id()))
        .forEach(this::withdraw);
    Map<String, Row> standing =
        stored.stream()
            .filter(row -> !row.isWithdrawn())
            .collect(Collectors.toMap(Row::id, row -> row));
    for (int i = 0; i < all.size(); i++) {
      StayOutline outline = all.get(i);
      Row old = standing.get(ids.get(i));
      boolean rests = outline.restsUs() <= nowUs;
      boolean touched =
          outline.span().endUs() >= fromUs
              || (old != null
                  && (old.span().endUs() >= fromUs
                      || !old.associationIds().equals(outline.associationIds())));
      // While a stay goes on, its stored summary follows corrections, but not each new result.
      boolean wanted =
          old == null
              ? rests && !outline.restedBefore(sinceUs)
              : rests || due.correctedUs() < old.span().endUs() || !isPreliminary(old);
      if (touched && wanted) {
        store(ids.get(i), outline);
      }
      if (!rests) {
        queue.schedule(patientId, outline.span().endUs(), outline.restsUs());
      }
    }
  }

  private void store(String id, StayOutline outline) {
    DiagnosticReport report = make(id, outline);
    String digest = digest(report);
    Optional<Row> old = summaries.find(id);
    // A correction has given the samples to this patient. The other's subscribers must hear of it.
    old.filter(
            row ->
                !row.isWithdrawn()
                    && !admissions.survivor(row.patientId()).equals(outline.stay().patientId()))
        .ifPresent(
            row -> {
              withdraw(row);
              queue.changed(row.patientId(), row.span().startUs());
            });
    if (old.filter(row -> row.digest().equals(digest)).isEmpty()) {
      writer.put(issued(report, old), null);
    }
    summaries.put(
        new Row(
            id,
            outline.stay().patientId(),
            outline.associationIds(),
            outline.span(),
            outline.isSimulated(),
            outline.hasAssumedTime(),
            digest,
            outline.over() || old.filter(Row::concluded).isPresent()));
  }

  /** The withdrawn version keeps no numbers, since they may be another patient's. */
  private void withdraw(Row row) {
    DiagnosticReport report = stored(row);
    report.getContained().clear();
    writer.put(
        report
            .setStatus(DiagnosticReport.DiagnosticReportStatus.ENTEREDINERROR)
            .setResult(null)
            .setPresentedForm(null)
            .setConclusion(
                "Withdrawn: its samples are now another patient's, nobody's, or part of another"
                    + " stay."),
        null);
    summaries.withdraw(row.id());
  }

  private boolean isPreliminary(Row row) {
    return stored(row).getStatus() == DiagnosticReport.DiagnosticReportStatus.PRELIMINARY;
  }

  private DiagnosticReport stored(Row row) {
    return (DiagnosticReport) reader.read(REPORT, row.id(), null).orElseThrow();
  }

  private static DiagnosticReport issued(DiagnosticReport report, Optional<Row> old) {
    if (report.getStatus() == DiagnosticReport.DiagnosticReportStatus.FINAL
        && old.filter(Row::concluded).isPresent()) {
      report.setStatus(DiagnosticReport.DiagnosticReportStatus.AMENDED);
    }
    return report.setIssuedElement(Fhir.instant(Span.micros(Instant.now())));
  }

  private static String digest(DiagnosticReport report) {
    return Sha256.hex(Fhir.json(report));
  }

  private DiagnosticReport make(String id, StayOutline outline) {
    String patientId = outline.stay().patientId();
    CaseSummaryBuilder builder = new CaseSummaryBuilder(outline, entriesNear(outline), settings);
    String[] codes =
        CaseSummaryBuilder.QUANTITIES.stream().map(Quantity::id).toArray(String[]::new);
    forEach(
        patientId,
        builder.span(),
        new SearchQuery.Tokens("code", Fhir.QUANTITY, codes),
        stored ->
            ResourceReader.derived(stored)
                .ifPresent(
                    found ->
                        builder.add(
                            new CitedResult(reference(stored), found.context(), found.result()))));
    forEach(
        patientId,
        builder.span(),
        new SearchQuery.Tokens("code", Fhir.QUANTITY, "alert"),
        stored ->
            builder.add(
                reference(stored), (Observation) ResourceReader.render("Observation", stored)));
    Patient patient =
        (Patient)
            reader.read("Patient", patientId, null).orElseGet(() -> new Patient().setId(patientId));
    List<Encounter> encounters =
        outline.encounterIds().stream()
            .flatMap(one -> reader.read("Encounter", one, null).stream())
            .map(Encounter.class::cast)
            .toList();
    return CaseSummaryMapper.of(
        id, builder.build(), SummaryIdentity.of(patient, encounters), settings.zone());
  }

  private List<StoredEntry> entriesNear(StayOutline outline) {
    return entries.statedWithin(
        admissions.idsOf(outline.stay().patientId()), StayEntries.reach(outline));
  }

  private void forEach(
      String patientId, Span span, SearchQuery.Filter code, Consumer<StoredResource> taker) {
    List<SearchQuery.Filter> filters =
        Stream.concat(StandingResults.within(patientId, span).stream(), Stream.of(code)).toList();
    List<String> after = null;
    do {
      SearchPage page =
          reader.search(
              ResourceType.OBSERVATION,
              new SearchQuery(
                  filters, List.of(new SearchQuery.Sort("date", true, false)), after, PAGE, false));
      page.results().forEach(taker);
      after = page.next();
    } while (after != null);
  }

  private static String reference(StoredResource stored) {
    return "Observation/" + stored.id() + "/_history/" + stored.version();
  }
}
