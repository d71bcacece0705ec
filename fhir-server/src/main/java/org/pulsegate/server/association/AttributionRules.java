package org.pulsegate.server.association;

import java.util.ArrayList;
import java.util.List;
import java.util.NavigableSet;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.association.AdmissionRepository.BedStay;
import org.pulsegate.persistence.association.AdmissionRepository.Kind;
import org.pulsegate.persistence.association.AdmissionRepository.Movement;
import org.pulsegate.persistence.association.Assignment;
import org.pulsegate.persistence.association.DeviceSession;
import org.pulsegate.persistence.association.MovementRules;
import org.pulsegate.server.association.AttributedPeriod.Basis;

/**
 * Decides whose a device's samples are, by the rules in docs/association.md. The answer depends
 * only on the arguments.
 *
 * <p>The span is cut at every time at which a fact changes. Each piece is decided alone, and
 * neighbours with the same answer are joined.
 */
final class AttributionRules {
  private final DeviceSession session;
  private final AttributionFacts facts;

  /** The patient whom the sender names, after merges. */
  private final @Nullable String senderPatient;

  private AttributionRules(DeviceSession session, AttributionFacts facts) {
    this.session = session;
    this.facts = facts;
    String patientId = session.patientId();
    senderPatient = patientId == null ? null : facts.survivor(patientId);
  }

  /** Cuts a span into periods, earliest first, as if the session covered all of it. */
  static List<AttributedPeriod> periods(DeviceSession session, Span span, AttributionFacts facts) {
    AttributionRules rules = new AttributionRules(session, facts);
    List<AttributedPeriod> periods = new ArrayList<>();
    long fromUs = span.startUs();
    for (long toUs : rules.cutsUs(span)) {
      AttributedPeriod period = rules.decide(new Span(fromUs, toUs));
      int last = periods.size() - 1;
      if (last >= 0 && periods.get(last).during(period.span()).equals(period)) {
        period = period.during(periods.remove(last).span().hull(period.span()));
      }
      periods.add(period);
      fromUs = toUs;
    }
    return periods;
  }

  /** The times within a span at which the answer may change, and its end. */
  private NavigableSet<Long> cutsUs(Span span) {
    NavigableSet<Long> cuts = new TreeSet<>(List.of(span.endUs()));
    String senderBed = session.bed();
    if (senderBed != null) {
      addCuts(senderBed, span, cuts);
    }
    for (Assignment one : facts.assignments()) {
      cuts.addAll(List.of(one.span().startUs(), one.span().endUs(), lapseUs(one)));
      if (one.kind() == Assignment.Kind.BED) {
        addCuts(one.target(), span, cuts);
      }
    }
    return cuts.subSet(span.startUs(), false, span.endUs(), true);
  }

  private void addCuts(String bed, Span span, NavigableSet<Long> cuts) {
    List<BedStay> inBed = facts.staysInBed(bed);
    if (inBed.isEmpty()) {
      return;
    }
    Stream.concat(inBed.stream(), staysInRoom(bed, span).stream())
        .forEach(stay -> cuts.addAll(List.of(stay.span().startUs(), stay.span().endUs())));
    // A patient who is out of the bed may be only tracked elsewhere, until a later movement.
    inBed.stream()
        .filter(stay -> stay.span().endUs() < span.endUs())
        .flatMap(stay -> facts.movements(stay.patientId()).stream())
        .forEach(move -> cuts.add(move.timeUs()));
  }

  private AttributedPeriod decide(Span piece) {
    return facts.assignments().stream()
        .filter(one -> one.span().overlaps(piece))
        .findFirst()
        .map(latest -> assigned(piece, latest))
        .orElseGet(() -> automatic(piece, senderPatient, session.bed()));
  }

  private AttributedPeriod assigned(Span piece, Assignment assignment) {
    // A person overrules what the sender was saying then, but knew nothing of what it says later.
    boolean overruled = session.span().startUs() <= assignment.madeUs() || session.isRecording();
    String named = overruled ? null : senderPatient;
    String bed = session.bed();
    boolean moved =
        !overruled
            && bed != null
            && facts.bedNamedAt(assignment.madeUs()).filter(bed::equals).isEmpty();
    return switch (assignment.kind()) {
      case AUTOMATIC -> automatic(piece, senderPatient, bed);
      case BED ->
          moved && !assignment.target().equals(bed)
              ? disputed(piece, bed)
              : automatic(piece, named, assignment.target());
      case NOBODY ->
          named == null
              ? new AttributedPeriod(piece, null, bed, Basis.ASSIGNED)
              : automatic(piece, named, bed);
      case PATIENT ->
          piece.startUs() >= lapseUs(assignment)
              ? automatic(piece, named, bed)
              : assignedToPatient(piece, assignment, named, moved);
    };
  }

  /**
   * Decides for an assignment of a patient that has not lapsed.
   *
   * @param named the patient whom the sender has begun to name since the assignment
   * @param moved whether the sender has begun to name another bed since the assignment
   */
  private AttributedPeriod assignedToPatient(
      Span piece, Assignment assignment, @Nullable String named, boolean moved) {
    String patient = facts.survivor(assignment.target());
    String bed = session.bed();
    boolean contradicted =
        (named != null && !named.equals(patient))
            || latestStays(bed, piece).stream()
                .filter(stay -> !stay.patientId().equals(patient) || !isAway(patient, bed, piece))
                .anyMatch(stay -> contradicts(stay, piece, patient, assignment.madeUs(), moved));
    return contradicted
        ? disputed(piece, bed)
        : new AttributedPeriod(piece, patient, bed, Basis.ASSIGNED);
  }

  /**
   * Whether the last stay in the device's bed shows something that the person who assigned the
   * patient could not know.
   */
  private static boolean contradicts(
      BedStay stay, Span piece, String patient, long madeUs, boolean moved) {
    boolean present = stay.span().overlaps(piece);
    return stay.patientId().equals(patient)
        ? !present && stay.span().endUs() > madeUs
        : stay.span().startUs() > madeUs || (moved && present);
  }

  /** An assignment of a patient that has no end lapses when that patient is discharged. */
  private long lapseUs(Assignment assignment) {
    if (assignment.kind() != Assignment.Kind.PATIENT
        || assignment.span().endUs() != Long.MAX_VALUE) {
      return Long.MAX_VALUE;
    }
    return facts.movements(facts.survivor(assignment.target())).stream()
        .filter(move -> move.kind() == Kind.DISCHARGE && !move.cancelled())
        .mapToLong(Movement::timeUs)
        .filter(timeUs -> timeUs > assignment.span().startUs())
        .min()
        .orElse(Long.MAX_VALUE);
  }

  /** Decides from the patient whom the sender names and from the admissions to a bed. */
  private AttributedPeriod automatic(Span piece, @Nullable String named, @Nullable String bed) {
    List<BedStay> latest = latestStays(bed, piece);
    if (bed == null || latest.isEmpty()) {
      return new AttributedPeriod(
          piece, named, bed, named != null ? Basis.SENDER : Basis.UNCLAIMED);
    }
    // In a room the last to come displaces nobody, so only the sender can tell the patients apart.
    List<String> roommates = patientsDuring(piece, staysInRoom(bed, piece));
    List<String> occupants = patientsDuring(piece, latest);
    if (named == null) {
      if (roommates.size() > 1 || occupants.size() > 1) {
        return disputed(piece, bed);
      }
      return occupants.isEmpty()
          ? new AttributedPeriod(piece, null, bed, Basis.UNCLAIMED)
          : new AttributedPeriod(piece, occupants.get(0), bed, Basis.BED);
    }
    // A monitor keeps its patient's id until somebody clears it, often long after they have left.
    boolean agrees =
        roommates.contains(named)
            || (occupants.isEmpty()
                ? !hasLeft(named, bed, piece)
                : occupants.equals(List.of(named)));
    return agrees ? new AttributedPeriod(piece, named, bed, Basis.SENDER) : disputed(piece, bed);
  }

  /** Whether a patient who is not in a bed was in it before, and is not just tracked elsewhere. */
  private boolean hasLeft(String patient, String bed, Span piece) {
    return facts.movements(patient).stream()
            .anyMatch(
                move ->
                    !move.cancelled()
                        && move.kind() != Kind.DISCHARGE
                        && move.bed().equals(bed)
                        && move.timeUs() <= piece.startUs())
        && !isAway(patient, bed, piece);
  }

  /** A monitor that travels with its patient goes on naming the bed. */
  private boolean isAway(String patient, @Nullable String bed, Span piece) {
    return bed != null && MovementRules.isAwayFrom(bed, facts.movements(patient), piece.startUs());
  }

  /** The stay in a bed that began last by a piece's start; several if they began together. */
  private List<BedStay> latestStays(@Nullable String bed, Span piece) {
    if (bed == null) {
      return List.of();
    }
    List<BedStay> begun =
        facts.staysInBed(bed).stream()
            .filter(stay -> stay.span().startUs() <= piece.startUs())
            .toList();
    return begun.stream()
        .filter(stay -> stay.span().startUs() == begun.get(begun.size() - 1).span().startUs())
        .toList();
  }

  /** Only a place that is written {@code UNIT^^PLACE} can be a shared room. */
  private List<BedStay> staysInRoom(String bed, Span span) {
    return bed.contains("^^")
        ? facts.staysInRoom(bed).stream().filter(stay -> stay.span().overlaps(span)).toList()
        : List.of();
  }

  private static List<String> patientsDuring(Span piece, List<BedStay> stays) {
    return stays.stream()
        .filter(stay -> stay.span().overlaps(piece))
        .map(BedStay::patientId)
        .distinct()
        .toList();
  }

  private static AttributedPeriod disputed(Span piece, @Nullable String bed) {
    return new AttributedPeriod(piece, null, bed, Basis.DISPUTED);
  }
}
