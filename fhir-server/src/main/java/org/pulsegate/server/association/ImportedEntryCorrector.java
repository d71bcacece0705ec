package org.pulsegate.server.association;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.transaction.Transactional;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.IdType;
import org.hl7.fhir.r4.model.Resource;
import org.jspecify.annotations.Nullable;
import org.pulsegate.adapters.recording.TextFiles;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.computation.signal.Entry;
import org.pulsegate.persistence.association.AdmissionRepository;
import org.pulsegate.persistence.association.Association;
import org.pulsegate.persistence.association.AssociationRepository;
import org.pulsegate.persistence.association.DeviceSession;
import org.pulsegate.persistence.association.DeviceSessionRepository;
import org.pulsegate.persistence.derivation.EntryRepository;
import org.pulsegate.server.audit.AuditAction;
import org.pulsegate.server.audit.AuditRecorder;
import org.pulsegate.server.fhir.mapping.EntryMapper;
import org.pulsegate.server.fhir.search.ResourceType;
import org.pulsegate.server.identity.Caller;
import org.pulsegate.server.store.ResourceRegistrar;
import org.pulsegate.server.store.ResourceWriter;
import org.pulsegate.server.support.ConflictException;
import org.pulsegate.server.support.RequestException;

/** Corrects one of the entries that came with a recording, whose resources no client may write. */
@ApplicationScoped
public class ImportedEntryCorrector {
  @Inject private EntryRepository entries;
  @Inject private AssociationRepository associations;
  @Inject private DeviceSessionRepository deviceSessions;
  @Inject private AdmissionRepository admissions;
  @Inject private ImportedEntries importedEntries;
  @Inject private ResourceWriter writer;
  @Inject private AuditRecorder audit;

  /**
   * Corrects or withdraws the entry that a version of a resource states.
   *
   * @param corrected the entry as it should be, in Unix time; null withdraws it
   */
  @Transactional
  public void correct(String patientId, String source, @Nullable Entry corrected, Caller by) {
    ResourceType resourceType =
        source.startsWith("Procedure/") ? ResourceType.of("Procedure") : ResourceType.OBSERVATION;
    if (!by.mayWithoutLimits(resourceType, 'u')) {
      throw RequestException.forbidden(
          "this needs a token that may update every " + resourceType.type());
    }
    String resource = source.split("/_history/", 2)[0];
    Association recording = associations.get(recordingOf(patientId, source, resource));
    deviceSessions.lockDevice(recording.deviceId());
    // Another request may have changed the entry while this one waited for the lock.
    recordingOf(patientId, source, resource);
    long originUs = recording.span().startUs();
    List<EntryRepository.StoredEntry> all =
        entries.givenWith(recording.patientId(), recording.id()).stream()
            .flatMap(one -> entries.find(one).stream())
            .toList();
    List<Entry> kept =
        Stream.concat(
                all.stream()
                    .filter(one -> !one.resource().equals(resource))
                    .map(EntryRepository.StoredEntry::entry),
                Stream.ofNullable(corrected))
            .map(entry -> entry.shifted(-originUs))
            .toList();
    EntryMapper.checkFits(kept, recording.span().endUs() - originUs);
    if (corrected == null) {
      importedEntries.withdraw(resource, recording);
    } else {
      Resource amended =
          EntryMapper.amended(
              ResourceRegistrar.resultContext(recording), corrected.shifted(-originUs));
      if (!amended.fhirType().equals(resourceType.type())) {
        throw new BadInputException(
            "a cuff reading cannot become an event, nor an event a reading");
      }
      writer.put(amended.setId(new IdType(resource).getIdPart()), recording.id());
    }
    // The session keeps the entries, so that they move if the recording turns out to be another
    // patient's.
    DeviceSession session = deviceSessions.of(recording);
    session.setImported(session.settings(), kept);
    audit.note(
        by,
        AuditAction.UPDATE,
        recording.patientId(),
        resource,
        corrected == null ? "withdrawn" : "corrected");
  }

  private long recordingOf(String patientId, String source, String resource) {
    EntryRepository.StoredEntry stated =
        entries
            .find(resource)
            .filter(
                one -> admissions.survivor(one.patientId()).equals(admissions.survivor(patientId)))
            .orElseThrow(
                () -> RequestException.notFound("the entry " + TextFiles.excerpt(resource)));
    if (stated.associationId() == null) {
      throw new BadInputException(resource + " came with no recording; update it through FHIR");
    }
    if (!stated.entry().source().equals(source)) {
      throw new ConflictException("that entry is now " + stated.entry().source());
    }
    return Objects.requireNonNull(stated.associationId());
  }
}
