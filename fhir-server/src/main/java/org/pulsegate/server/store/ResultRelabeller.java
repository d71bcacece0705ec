package org.pulsegate.server.store;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import org.hl7.fhir.r4.model.DiagnosticReport;
import org.hl7.fhir.r4.model.Reference;
import org.pulsegate.computation.analysis.Ticks;
import org.pulsegate.computation.signal.Result;
import org.pulsegate.persistence.association.AdmissionRepository;
import org.pulsegate.persistence.association.Association;
import org.pulsegate.persistence.derivation.RelabelQueue;
import org.pulsegate.persistence.fhir.HistoryRepository;
import org.pulsegate.persistence.fhir.ObservationRepository;
import org.pulsegate.persistence.fhir.ResourceRepository;
import org.pulsegate.persistence.search.StoredResource;
import org.pulsegate.server.fhir.mapping.EncounterMapper;
import org.pulsegate.server.fhir.mapping.ResultContext;
import org.pulsegate.server.fhir.mapping.ResultMapper;
import org.pulsegate.server.fhir.search.ResourceType;
import org.pulsegate.server.fhir.search.SearchIndexer;
import org.pulsegate.server.stay.EncounterRules;
import org.pulsegate.server.stay.Encounters;
import org.pulsegate.server.stay.StayService;

/**
 * Gives stored results and their reports the patient and the encounter that they now belong to, as
 * new versions. Nothing is derived, so it also works where the samples are gone. The caller holds
 * the association's cursor.
 */
@ApplicationScoped
public class ResultRelabeller {
  /** About as many as a turn of derivation writes. */
  private static final int RESULTS_PER_TURN = 1000;

  private static final String REPORT = ResourceType.DIAGNOSTIC_REPORT.type();

  @Inject private RelabelQueue queue;
  @Inject private StayService stays;
  @Inject private AdmissionRepository admissions;
  @Inject private SearchIndexer indexer;
  @Inject private ObservationRepository observations;
  @Inject private HistoryRepository history;
  @Inject private ResourceRepository resources;
  @Inject private ResourceReader reader;
  @Inject private ResourceWriter writer;
  @Inject private WriteListener listener;

  /** Does one turn's share of what is queued for an association, and queues the rest again. */
  public void takeTurn(Association association) {
    RelabelQueue.Results queued = queue.take(association.id()).orElse(null);
    if (queued == null || association.isRetired()) {
      return;
    }
    long originUs = association.span().startUs();
    // A result falls due when its time has passed, so no earlier tick has one about the span.
    long fromTick =
        Math.max(
            queued.fromTick(),
            Ticks.firstReading(Math.max(originUs, queued.span().startUs()) - originUs) - 1);
    NavigableMap<Long, List<StoredResource>> page =
        observations.beginningBefore(
            association.id(), fromTick, queued.span().endUs(), RESULTS_PER_TURN);
    List<StoredResource> results = page.values().stream().flatMap(List::stream).toList();
    relabel(association.patientId(), results);
    if (results.size() >= RESULTS_PER_TURN) {
      queue.add(association.id(), new RelabelQueue.Results(queued.span(), page.lastKey() + 1));
    }
  }

  /**
   * Files current versions of results under a patient, and under that patient's encounter for each.
   * One that is filed so already is left alone.
   */
  public void relabel(String patientId, List<StoredResource> results) {
    Encounters encounters = encountersOf(patientId);
    long nowUs = resources.versionTimeUs();
    Map<String, ResultMapper> changed = new LinkedHashMap<>();
    List<StoredResource> replaced = new ArrayList<>();
    List<ObservationRepository.Row> rows = new ArrayList<>();
    for (StoredResource old : results) {
      ResultMapper was = ResultCodec.read(old.body());
      ResultMapper now = labelled(was.context().withPatient(patientId), was.result(), encounters);
      if (!now.equals(was)) {
        String status = old.status().equals("final") ? "amended" : old.status();
        changed.put(old.id(), now);
        replaced.add(old);
        rows.add(
            new ObservationRepository.Row(
                new StoredResource(
                    old.id(), old.version() + 1, nowUs, status, ResultCodec.write(now)),
                indexer.index(now.observation(status), ""),
                null));
      }
    }
    history.keep(ResourceType.OBSERVATION.type(), replaced);
    observations.update(rows);
    listener.written(ResourceType.OBSERVATION.type(), List.copyOf(changed.keySet()), patientId);
    resources
        .existing(REPORT, changed.keySet())
        .forEach(id -> relabelReport(id, Objects.requireNonNull(changed.get(id))));
  }

  /** A merge gives the retired patient's encounters to the survivor. */
  Encounters encountersOf(String patientId) {
    return stays.encounters(admissions.survivor(patientId));
  }

  /** A time that was only assumed says nothing of the encounter. */
  static ResultMapper labelled(ResultContext context, Result result, Encounters encounters) {
    return new ResultMapper(
        context,
        result,
        context.assumedTime()
            ? ""
            : EncounterRules.ofResult(encounters, result.span().shifted(context.startUs()))
                .orElse(""));
  }

  /** A study's report has the id, the patient and the encounter of its main result. */
  private void relabelReport(String id, ResultMapper main) {
    DiagnosticReport report = (DiagnosticReport) reader.read(REPORT, id, null).orElseThrow();
    if (report.getStatus() == DiagnosticReport.DiagnosticReportStatus.FINAL) {
      report.setStatus(DiagnosticReport.DiagnosticReportStatus.AMENDED);
    }
    writer.put(
        report
            .setSubject(new Reference("Patient/" + main.context().patientId()))
            .setEncounter(EncounterMapper.encounter(main.encounterId())),
        null);
  }
}
