package org.pulsegate.server.association;

import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.UnaryOperator;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.server.association.AssignmentPreview.Move;
import org.pulsegate.server.support.ConflictException;

/** Compares the periods of a span before and after an assignment. Both lists are earliest first. */
final class AttributionChanges {
  private AttributionChanges() {}

  /** The spans whose patient differs. */
  static List<Move> moves(List<AttributedPeriod> before, List<AttributedPeriod> after) {
    List<Move> moves = new ArrayList<>();
    for (AttributedPeriod old : before) {
      for (AttributedPeriod now : after) {
        if (!old.span().overlaps(now.span()) || Objects.equals(old.patientId(), now.patientId())) {
          continue;
        }
        long startUs = Math.max(old.span().startUs(), now.span().startUs());
        Move last = moves.isEmpty() ? null : moves.get(moves.size() - 1);
        if (last != null
            && last.equals(
                new Move(
                    new Span(last.span().startUs(), startUs), old.patientId(), now.patientId()))) {
          startUs = moves.remove(moves.size() - 1).span().startUs();
        }
        moves.add(
            new Move(
                new Span(startUs, Math.min(old.span().endUs(), now.span().endUs())),
                old.patientId(),
                now.patientId()));
      }
    }
    return moves;
  }

  /** Throws if any time is taken away from a patient. */
  static void refuseLosses(
      List<AttributedPeriod> before,
      List<AttributedPeriod> after,
      String deviceId,
      UnaryOperator<String> survivor) {
    for (AttributedPeriod old : before) {
      String patient = old.patientId();
      for (AttributedPeriod now : after) {
        if (patient != null
            && old.span().overlaps(now.span())
            && !survivor.apply(patient).equals(now.patientId())) {
          throw new ConflictException(
              "at %s Device/%s is on Patient/%s, and ranges cannot overlap; if that is wrong, make this a correction"
                  .formatted(
                      Span.instant(Math.max(old.span().startUs(), now.span().startUs())),
                      deviceId,
                      patient));
        }
      }
    }
  }
}
