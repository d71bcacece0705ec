package org.pulsegate.server.ingest;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.transaction.Transactional;
import java.util.List;
import java.util.Optional;
import org.pulsegate.adapters.ingest.Upload;
import org.pulsegate.adapters.recording.Recording;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.association.AdmissionRepository;
import org.pulsegate.persistence.association.Association;
import org.pulsegate.persistence.association.AssociationRepository;
import org.pulsegate.persistence.association.DeviceSession;
import org.pulsegate.persistence.association.DeviceSessionRepository;

/** Says where a recording would be stored, and stores nothing. */
@ApplicationScoped
public class RecordingPreview {
  private static final int MOST_NAMED = 10;

  /**
   * Whose the recording would be, and of which time.
   *
   * @param repeat whether it is stored for them already; the span is then the stored one
   * @param otherPatients those who have the same samples
   * @param otherDevices those from which the patient has samples of the same time
   */
  public record Preview(
      String patientId,
      Span span,
      boolean repeat,
      List<String> otherPatients,
      List<String> otherDevices) {}

  @Inject private AssociationRepository associations;
  @Inject private DeviceSessionRepository deviceSessions;
  @Inject private DuplicateImportFinder earlierImports;
  @Inject private AdmissionRepository admissions;

  @Transactional
  public Preview of(Upload upload, Recording recording) {
    Span wanted = RecordingImporter.check(upload, recording);
    String patientId = admissions.survivor(upload.patient());
    String ownId = upload.source(recording).deviceId();
    Optional<DeviceSession> known =
        deviceSessions
            .latest(ownId, Long.MAX_VALUE)
            .or(
                () ->
                    earlierImports
                        .find(patientId, upload.startUs(), recording)
                        .filter(DuplicateImportFinder.Match::whole)
                        .map(DuplicateImportFinder.Match::session));
    String deviceId = known.map(DeviceSession::deviceId).orElse(ownId);
    Optional<Span> stored = known.map(DeviceSession::span);
    return new Preview(
        patientId,
        stored.orElse(wanted),
        stored.isPresent(),
        associations.holding(recording.signalHashes()).stream()
            .map(Association::patientId)
            .filter(other -> !other.equals(patientId))
            .distinct()
            .limit(MOST_NAMED)
            .toList(),
        associations.of(patientId, stored.orElse(wanted)).stream()
            .map(Association::deviceId)
            .filter(other -> !other.equals(deviceId))
            .distinct()
            .limit(MOST_NAMED)
            .toList());
  }
}
