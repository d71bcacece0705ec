package org.pulsegate.server.ingest;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.transaction.Transactional;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import org.hl7.fhir.r4.model.IdType;
import org.hl7.fhir.r4.model.Resource;
import org.pulsegate.adapters.ingest.Source;
import org.pulsegate.adapters.ingest.Upload;
import org.pulsegate.adapters.recording.Recording;
import org.pulsegate.computation.signal.Chunk;
import org.pulsegate.computation.signal.Entry;
import org.pulsegate.computation.signal.Named;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.Association;
import org.pulsegate.persistence.Associations;
import org.pulsegate.persistence.ChunkStore;
import org.pulsegate.persistence.Entries;
import org.pulsegate.persistence.WorkQueue;
import org.pulsegate.server.resources.EntryResources;
import org.pulsegate.server.store.Catalogue;
import org.pulsegate.server.store.Reads;
import org.pulsegate.server.store.Writes;

/**
 * Stores a whole recording in one transaction. The same content for the same patient is one
 * recording.
 */
@ApplicationScoped
class RecordingIngest {
  /** What an upload did. */
  enum Outcome implements Named {
    STORED,
    REPEAT,
    /** A repeat whose cuff readings, events or settings replaced the earlier ones. */
    REVISED
  }

  /** The answer to an upload, which also names the other patients who have the same samples. */
  record Receipt(Outcome outcome, Association association, List<String> otherPatients) {}

  @Inject private ChunkStore chunks;
  @Inject private Associations associations;
  @Inject private Entries entries;
  @Inject private WorkQueue queue;
  @Inject private Catalogue catalogue;
  @Inject private Reads reads;
  @Inject private Writes writes;

  @Transactional
  Receipt store(Upload upload, Recording recording) {
    Source source = upload.source(recording);
    // One import at a time for a patient, so that each sees the signals of those before it.
    associations.lockDevice("imports for " + upload.patient());
    associations.lockDevice(source.deviceId());
    List<Association> holders = associations.holding(recording.signalHashes());
    List<String> others =
        holders.stream()
            .map(Association::patientId)
            .filter(patient -> !patient.equals(upload.patient()))
            .distinct()
            .limit(10)
            .toList();
    Association known = associations.latest(source.deviceId(), Long.MAX_VALUE).orElse(null);
    if (known != null) {
      return new Receipt(revise(known, upload) ? Outcome.REVISED : Outcome.REPEAT, known, others);
    }
    for (Association holder : holders) {
      if (holder.patientId().equals(upload.patient())) {
        throw new ConflictException(
            "some of these signals were imported for Patient/%s before, as Device/%s, and would count twice; use --only to import just the others"
                .formatted(holder.patientId(), holder.deviceId()));
      }
    }
    for (Chunk chunk : recording.chunks()) {
      chunks.add(source.deviceId(), chunk.shifted(upload.startUs()));
    }
    // What others may wait for is locked only now, after the slow part.
    catalogue.registerPatient(upload.patient(), upload.simulated());
    catalogue.registerDevice(source, upload.patient());
    Association association =
        new Association(
                source.deviceId(),
                upload.patient(),
                new Span(0, recording.lengthUs()).shifted(upload.startUs()),
                upload.simulated())
            .ofRecording(upload.assumedTime());
    association.changeSettings(upload.settings());
    associations.add(association);
    associations.recordSignals(association, recording.signalHashes());
    replaceEntries(association, upload.entries());
    return new Receipt(Outcome.STORED, association, others);
  }

  private boolean revise(Association known, Upload upload) {
    if (!upload.assumedTime() && upload.startUs() != known.span().startUs()) {
      throw new ConflictException(
          "this recording was imported for Patient/%s before, starting at %s, and cannot be moved"
              .formatted(known.patientId(), Span.instant(known.span().startUs())));
    }
    if (upload.entries().isEmpty() && upload.settings().isEmpty()) {
      return false;
    }
    boolean retuned = !known.settings().equals(upload.settings());
    if (retuned) {
      known.changeSettings(upload.settings());
      queue.changed(known.id(), known.span().startUs(), true);
    }
    boolean reentered = replaceEntries(known, upload.entries());
    return retuned || reentered;
  }

  private boolean replaceEntries(Association association, List<Entry> given) {
    Set<String> surplus = new TreeSet<>(entries.givenWith(association));
    boolean changed = false;
    for (Resource resource : EntryResources.givenWith(Catalogue.attribution(association), given)) {
      surplus.remove(resource.fhirType() + "/" + resource.getIdPart());
      changed |= writes.put(resource, null, association.id()).changed();
    }
    for (String reference : surplus) {
      IdType id = new IdType(reference);
      Resource mistaken = reads.read(id.getResourceType(), id.getIdPart(), null).orElseThrow();
      mistaken.setProperty("status", new org.hl7.fhir.r4.model.CodeType("entered-in-error"));
      writes.put(mistaken, null, association.id());
    }
    return changed || !surplus.isEmpty();
  }
}
