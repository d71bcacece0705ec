package org.pulsegate.server.ingest;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.transaction.Transactional;
import java.util.ArrayList;
import java.util.List;
import org.pulsegate.adapters.ingest.Source;
import org.pulsegate.adapters.ingest.Upload;
import org.pulsegate.adapters.recording.Recording;
import org.pulsegate.computation.signal.Chunk;
import org.pulsegate.computation.signal.Named;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.association.AdmissionRepository;
import org.pulsegate.persistence.association.Association;
import org.pulsegate.persistence.association.AssociationRepository;
import org.pulsegate.persistence.association.DeviceSession;
import org.pulsegate.persistence.association.DeviceSessionRepository;
import org.pulsegate.persistence.derivation.DerivationQueue;
import org.pulsegate.persistence.derivation.StayChangeQueue;
import org.pulsegate.persistence.retention.SampleExpiry;
import org.pulsegate.persistence.samples.ChunkRepository;
import org.pulsegate.server.association.AttributionService;
import org.pulsegate.server.association.ImportedEntries;
import org.pulsegate.server.audit.AuditAction;
import org.pulsegate.server.audit.AuditRecorder;
import org.pulsegate.server.identity.Caller;
import org.pulsegate.server.store.ResourceRegistrar;
import org.pulsegate.server.support.ConflictException;

/**
 * Stores a whole recording in one transaction. The same content for the same patient is one
 * recording.
 */
@ApplicationScoped
class RecordingWriter {
  private static final int CHUNKS_AT_ONCE = 50;

  /** What an upload did. */
  enum Outcome implements Named {
    STORED,
    REPEAT,
    /** A repeat whose cuff readings, events or settings replaced the earlier ones. */
    REVISED
  }

  /** The answer to an upload, which also names the other patients who have the same samples. */
  record Receipt(
      Outcome outcome, Association association, List<String> otherPatients, String note) {
    Receipt(Outcome outcome, Association association, List<String> otherPatients) {
      this(outcome, association, otherPatients, "");
    }
  }

  @Inject private ChunkRepository chunks;
  @Inject private AssociationRepository associations;
  @Inject private DeviceSessionRepository deviceSessions;
  @Inject private AttributionService attributions;
  @Inject private ImportedEntries importedEntries;
  @Inject private DuplicateImportFinder earlierImports;
  @Inject private SampleExpiry expiries;
  @Inject private AdmissionRepository admissions;
  @Inject private AuditRecorder audit;
  @Inject private DerivationQueue queue;
  @Inject private StayChangeQueue stayChanges;
  @Inject private ResourceRegistrar registrar;

  @Transactional
  Receipt store(Upload upload, Recording recording, Caller sender) {
    Receipt receipt = storeOnce(upload, recording, sender);
    audit.note(
        sender,
        AuditAction.INGEST,
        receipt.association().patientId(),
        "Device/" + receipt.association().deviceId(),
        "a recording: " + receipt.outcome().id() + " " + upload.settings());
    return receipt;
  }

  private Receipt storeOnce(Upload upload, Recording recording, Caller sender) {
    Source source = upload.source(recording);
    associations.lockImports(upload.patient());
    String patientId = admissions.survivor(upload.patient());
    List<Association> holders = associations.holding(recording.signalHashes());
    List<String> others =
        holders.stream()
            .map(Association::patientId)
            .filter(patient -> !patient.equals(patientId))
            .distinct()
            .limit(10)
            .toList();
    DeviceSession known = deviceSessions.latest(source.deviceId(), Long.MAX_VALUE).orElse(null);
    if (known != null) {
      return repeat(known, upload, patientId, others);
    }
    DuplicateImportFinder.Match earlier =
        earlierImports.find(patientId, upload.startUs(), recording).orElse(null);
    if (earlier != null && earlier.whole()) {
      Receipt receipt = repeat(earlier.session(), upload, patientId, others);
      return new Receipt(
          receipt.outcome(),
          receipt.association(),
          others,
          "it is stored as it was read before, which differs a little; " + howToReplace(earlier));
    }
    for (Association holder : holders) {
      if (holder.patientId().equals(patientId)) {
        throw new ConflictException(
            "some of these signals were imported for Patient/%s before, as Device/%s, and would count twice; use --only to import just the others"
                .formatted(holder.patientId(), holder.deviceId()));
      }
    }
    if (earlier != null) {
      throw new ConflictException(
          "some of these samples were imported for Patient/%s before, from %s, and would count twice; %s"
              .formatted(
                  patientId,
                  Span.instant(earlier.session().span().startUs()),
                  howToReplace(earlier)));
    }
    return new Receipt(Outcome.STORED, add(upload, recording, source, sender), others);
  }

  private Association add(Upload upload, Recording recording, Source source, Caller sender) {
    List<Chunk> pending = new ArrayList<>();
    for (Chunk chunk : recording.chunks()) {
      pending.add(chunk.shifted(upload.startUs()));
      if (pending.size() == CHUNKS_AT_ONCE) {
        chunks.add(source.deviceId(), pending);
        pending.clear();
      }
    }
    chunks.add(source.deviceId(), pending);
    // The lock that others may wait for is taken only now, after the slow part.
    deviceSessions.lockDevice(source.deviceId());
    registrar.registerPatient(upload.patient(), upload.simulated());
    registrar.describe(source);
    DeviceSession session =
        new DeviceSession(
                source.deviceId(),
                new Span(0, recording.lengthUs()).shifted(upload.startUs()),
                upload.patient(),
                null,
                upload.simulated())
            .ofRecording(upload.assumedTime());
    session.updateIdentity(source.model(), source.serial(), source.firmware());
    session.setImported(upload.settings(), upload.entries());
    session.addTransport(
        new DeviceSession.Transport(
            upload.startUs(), sender.name(), "import into " + Source.RELEASE));
    deviceSessions.add(session);
    attributions.reconcile(List.of(session));
    Association association = associations.of(session).get(0);
    associations.recordSignals(association, recording.signalHashes());
    return association;
  }

  private static String howToReplace(DuplicateImportFinder.Match earlier) {
    return "to replace that import, correct Device/%s to be nobody's, and import again"
        .formatted(earlier.session().deviceId());
  }

  private Receipt repeat(
      DeviceSession known, Upload upload, String patientId, List<String> others) {
    deviceSessions.lockDevice(known.deviceId());
    Association association =
        associations.of(known).stream()
            .filter(one -> one.patientId().equals(patientId))
            .findFirst()
            .orElseThrow(
                () ->
                    new ConflictException(
                        "this recording was imported for Patient/%s before, as Device/%s, and a correction has since said that it is not theirs"
                            .formatted(patientId, known.deviceId())));
    if (!upload.assumedTime() && upload.startUs() != known.span().startUs()) {
      throw new ConflictException(
          "this recording was imported for Patient/%s before, starting at %s, and cannot be moved"
              .formatted(patientId, Span.instant(known.span().startUs())));
    }
    if (upload.entries().isEmpty() && upload.settings().isEmpty()) {
      return new Receipt(Outcome.REPEAT, association, others);
    }
    known.setImported(upload.settings(), upload.entries());
    boolean settingsChanged = !association.settings().equals(upload.settings());
    if (settingsChanged) {
      association.changeSettings(upload.settings());
      queue.changed(association.id(), known.span().startUs(), true);
      stayChanges.regroup(patientId, Long.MIN_VALUE);
    }
    boolean entriesChanged = importedEntries.replace(association, upload.entries());
    if ((settingsChanged || entriesChanged) && expiries.of(association.id()).isPresent()) {
      throw new ConflictException(
          "the samples of this recording, Device/%s, have expired by retention, so its results can no longer be revised"
              .formatted(known.deviceId()));
    }
    return new Receipt(
        settingsChanged || entriesChanged ? Outcome.REVISED : Outcome.REPEAT, association, others);
  }
}
