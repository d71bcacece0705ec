package org.pulsegate.server.derivation;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.util.List;
import org.pulsegate.persistence.association.AdmissionRepository;
import org.pulsegate.persistence.association.Association;
import org.pulsegate.persistence.derivation.DerivationCursor;
import org.pulsegate.persistence.derivation.DerivationQueue;
import org.pulsegate.persistence.derivation.StayChangeQueue;
import org.pulsegate.persistence.fhir.MovedResultRepository;
import org.pulsegate.persistence.retention.ErasureRepository;
import org.pulsegate.persistence.search.StoredResource;
import org.pulsegate.server.alerts.AlertMover;
import org.pulsegate.server.store.ResourceRegistrar;
import org.pulsegate.server.store.ResultPublisher;
import org.pulsegate.server.store.ResultRelabeller;

/**
 * Takes an association's results away from its former patients, before anything is derived for the
 * present one. Each result is judged by whom it is filed under, so moves may follow each other at
 * any pace. The caller holds the cursor.
 */
@ApplicationScoped
class ResultMover {
  /** A long association is moved in turns, so that live beds do not wait for it. */
  private static final int RESULTS_PER_TURN = 1000;

  @Inject private MovedResultRepository moved;
  @Inject private AdmissionRepository admissions;
  @Inject private DerivationQueue queue;
  @Inject private StayChangeQueue stayChanges;
  @Inject private ErasureRepository erasures;
  @Inject private ResultPublisher publisher;
  @Inject private ResultRelabeller relabeller;
  @Inject private AlertMover alertMover;

  /**
   * Spends a turn on a move, and leaves the changes that the turn has taken for the next. Returns
   * false, and does nothing, if the results have followed every move.
   */
  boolean takeTurn(
      Association association,
      DerivationCursor cursor,
      DerivationQueue.Changes changes,
      StayChangeQueue.Changes ofStay,
      long nowUs) {
    Long fromTick = cursor.moveTick(association.moves());
    if (fromTick == null) {
      return false;
    }
    List<MovedResultRepository.Row> page =
        moved.notUnder(association.patientId(), association.id(), fromTick, RESULTS_PER_TURN);
    boolean withdrew = move(association, page);
    // The cursor of an association that was retired is at 0, and none of its results stands either.
    if (withdrew || cursor.nextTick() == 0) {
      cursor.restart();
      erasures.plan(association.id(), 0, Long.MAX_VALUE, List.of());
    }
    alertMover.follow(association);
    putBack(association, changes, ofStay);
    // This changes the cursor's revision, so no worker goes on with what it kept for a former
    // patient.
    cursor.advanceMove(
        association.moves(),
        page.size() < RESULTS_PER_TURN ? null : Long.valueOf(page.get(page.size() - 1).tick()),
        nowUs);
    return true;
  }

  /**
   * Relabels the same person's results, and withdraws any other's. Tells whether it withdrew any.
   */
  private boolean move(Association association, List<MovedResultRepository.Row> page) {
    String survivorId = admissions.survivor(association.patientId());
    boolean withdrew = false;
    for (String formerId :
        page.stream().map(MovedResultRepository.Row::patientId).distinct().toList()) {
      List<StoredResource> results =
          page.stream()
              .filter(row -> row.patientId().equals(formerId))
              .map(MovedResultRepository.Row::stored)
              .toList();
      if (admissions.survivor(formerId).equals(survivorId)) {
        relabeller.relabel(association.patientId(), results);
      } else {
        publisher.retract(
            ResourceRegistrar.resultContext(association).withPatient(formerId), results);
        withdrew = true;
      }
    }
    return withdrew;
  }

  private void putBack(
      Association association, DerivationQueue.Changes changes, StayChangeQueue.Changes ofStay) {
    // A retirement cuts at the start, and may have been undone before any worker saw it.
    long cutUs =
        association.isRetired()
            ? changes.cutUs()
            : Math.max(changes.cutUs(), association.span().endUs());
    queue.putBack(
        association.id(), new DerivationQueue.Changes(changes.anyUs(), changes.samplesUs(), cutUs));
    if (ofStay.samplesUs() != Long.MAX_VALUE) {
      stayChanges.add(association.id(), ofStay.samplesUs(), true, 0);
    }
    stayChanges.add(association.id(), ofStay.otherUs(), false, 0);
  }
}
