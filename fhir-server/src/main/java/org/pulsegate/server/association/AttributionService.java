package org.pulsegate.server.association;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.association.AdmissionRepository;
import org.pulsegate.persistence.association.Association;
import org.pulsegate.persistence.association.AssociationRepository;
import org.pulsegate.persistence.association.DeviceSession;
import org.pulsegate.persistence.association.DeviceSessionRepository;
import org.pulsegate.server.association.AssociationPlanner.Create;
import org.pulsegate.server.association.AssociationPlanner.Keep;
import org.pulsegate.server.association.AssociationPlanner.Retire;
import org.pulsegate.server.association.AssociationPlanner.Step;
import org.pulsegate.server.audit.AuditAction;
import org.pulsegate.server.audit.AuditRecorder;
import org.pulsegate.server.identity.Caller;
import org.pulsegate.server.store.ResourceRegistrar;

/**
 * Keeps the associations equal to what {@link AttributionRules} says. To change any, the caller
 * holds {@link DeviceSessionRepository#lockDevice} or {@link DeviceSessionRepository#lockAll}.
 */
@ApplicationScoped
public class AttributionService {
  @Inject private AttributionLoader loader;
  @Inject private AssociationRepository associations;
  @Inject private DeviceSessionRepository deviceSessions;
  @Inject private ResourceRegistrar registrar;
  @Inject private ImportedEntries importedEntries;
  @Inject private AuditRecorder audit;

  @Inject private AdmissionRepository admissions;

  /**
   * Brings a session's associations up to date, and tells whether any began or ended.
   *
   * @param samples the span of the samples that were just stored; null if none were
   */
  public boolean reconcile(DeviceSession session, @Nullable Span samples) {
    AssociationRepository.Editor editor = associations.edit(session);
    boolean changed = false;
    for (Step step :
        AssociationPlanner.plan(
            session,
            periods(session),
            associations.of(session),
            startUs -> associations.retiredAt(session, startUs))) {
      if (step instanceof Keep keep) {
        changed |= keep.association().isClosed() != keep.closed();
        keep(editor, keep, samples);
      } else if (step instanceof Create create) {
        Association added = editor.add(create.patientId(), create.span(), create.closed());
        auditBegin(added, create.basis());
        importedEntries.replace(added, session.entries());
        changed = true;
      } else if (step instanceof AssociationPlanner.Move move) {
        move(editor, move, session);
        keep(editor, new Keep(move.association(), move.span(), move.closed()), samples);
        changed = true;
      } else if (step instanceof Retire retire) {
        Association wrong = retire.association();
        editor.retire(wrong);
        auditWithdrawal(wrong);
        importedEntries.replace(wrong, List.of());
        changed = true;
      }
    }
    return changed;
  }

  /** The results and alerts follow in the workers. Only a recording's few entries move here. */
  private void move(
      AssociationRepository.Editor editor, AssociationPlanner.Move move, DeviceSession session) {
    Association moved = move.association();
    String formerId = moved.patientId();
    if (moved.isRetired()) {
      editor.correct(moved, move.patientId());
      importedEntries.replace(moved, session.entries());
    } else if (admissions.survivor(formerId).equals(move.patientId())) {
      audit(moved, "goes to the survivor of a merge, from " + Span.instant(moved.span().startUs()));
      editor.merge(moved, move.patientId());
      importedEntries.merge(moved, formerId);
    } else {
      auditWithdrawal(moved);
      editor.correct(moved, move.patientId());
      importedEntries.correct(moved, formerId);
    }
    auditBegin(moved, move.basis());
  }

  private void keep(AssociationRepository.Editor editor, Keep keep, @Nullable Span samples) {
    Association kept = keep.association();
    Span span = keep.span();
    if (keep.closed() && (!span.equals(kept.span()) || !kept.isClosed())) {
      audit(kept, "ends at " + Span.instant(span.endUs()));
    }
    editor.endAt(kept, span.endUs(), keep.closed());
    if (samples != null && samples.overlaps(span)) {
      editor.received(kept, Math.max(samples.startUs(), span.startUs()));
    }
  }

  /**
   * Retires the associations of a session that now begins earlier, so that new ones can begin with
   * it.
   */
  public void restart(DeviceSession session) {
    AssociationRepository.Editor editor = associations.edit(session);
    associations.of(session).forEach(editor::retire);
  }

  /** Brings sessions and their Devices up to date after a change of admissions or assignments. */
  public void reconcile(List<DeviceSession> concerned) {
    concerned.forEach(session -> reconcile(session, null));
    concerned.stream().map(DeviceSession::deviceId).distinct().forEach(this::publishPlace);
  }

  /** Writes to the Device resource which patient and bed it has now. */
  public void publishPlace(String deviceId) {
    AttributedPeriod now = current(deviceId);
    registrar.place(deviceId, now.patientId(), now.bed());
  }

  /** Whose the device's next sample would be, or whose a recording is. */
  public AttributedPeriod current(String deviceId) {
    long nowUs = Span.micros(Instant.now());
    // Samples that a wrong clock dated in the future say nothing of where the device is now.
    DeviceSession last =
        deviceSessions
            .latest(deviceId, nowUs)
            .or(() -> deviceSessions.latest(deviceId, Long.MAX_VALUE))
            .orElseGet(
                () -> new DeviceSession(deviceId, new Span(nowUs, nowUs + 1), null, null, false));
    long atUs = last.isRecording() ? last.span().startUs() : Math.max(nowUs, last.span().startUs());
    return loader.periods(last, new Span(atUs, atUs + 1)).get(0);
  }

  /** The first period of a span. It lasts until the next known change of patient or bed. */
  public AttributedPeriod first(DeviceSession session, Span span) {
    return loader.periods(session, span).get(0);
  }

  /** The periods of a session, earliest first. */
  public List<AttributedPeriod> periods(DeviceSession session) {
    return loader.periods(session, session.span());
  }

  private void auditBegin(Association association, AttributedPeriod.Basis basis) {
    audit(
        association,
        "began at " + Span.instant(association.span().startUs()) + ", basis " + basis.id());
  }

  private void auditWithdrawal(Association association) {
    audit(association, "withdrawn, from " + Span.instant(association.span().startUs()));
  }

  private void audit(Association association, String what) {
    audit.note(
        Caller.server(),
        AuditAction.ASSOCIATION,
        association.patientId(),
        "Device/" + association.deviceId(),
        what);
  }
}
