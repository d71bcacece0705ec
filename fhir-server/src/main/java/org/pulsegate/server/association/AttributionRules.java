package org.pulsegate.server.association;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Objects;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.association.AdmissionRepository;
import org.pulsegate.persistence.association.Assignment;
import org.pulsegate.persistence.association.AssignmentRepository;
import org.pulsegate.persistence.association.DeviceSession;
import org.pulsegate.persistence.association.DeviceSessionRepository;
import org.pulsegate.persistence.association.MovementRules;

/** The rules that give a device's samples their patient. docs/association.md states them. */
@ApplicationScoped
class AttributionRules {
  @Inject private AssignmentRepository assignments;
  @Inject private AdmissionRepository admissions;
  @Inject private DeviceSessionRepository deviceSessions;

  /** Cuts a span into periods, as if a sighting covered all of it. */
  List<AttributedPeriod> of(DeviceSession session, Span span) {
    return of(session, span, List.of());
  }

  /** The same, as if some further assignments had just been made. */
  List<AttributedPeriod> of(DeviceSession session, Span span, List<Assignment> supposed) {
    List<Assignment> made =
        Stream.concat(supposed.stream(), assignments.of(session.deviceId(), span).stream())
            .toList();
    NavigableSet<Long> cuts = new TreeSet<>(List.of(span.startUs(), span.endUs()));
    Map<String, List<AdmissionRepository.Stay>> stays = new HashMap<>();
    Stream.concat(
            Stream.ofNullable(session.bed()),
            made.stream().filter(one -> one.kind() == Assignment.Kind.BED).map(Assignment::target))
        .forEach(bed -> stays.computeIfAbsent(bed, key -> admissions.inBed(key, span)));
    stays.values().stream()
        .flatMap(List::stream)
        .forEach(stay -> cuts.addAll(List.of(stay.span().startUs(), stay.span().endUs())));
    stays.forEach((bed, inBed) -> cuts.addAll(otherCuts(bed, inBed, span)));
    Map<Assignment, Long> lapses = new HashMap<>();
    for (Assignment one : made) {
      lapses.put(one, lapseUs(one));
      cuts.addAll(
          List.of(
              one.span().startUs(), one.span().endUs(), lapses.getOrDefault(one, Long.MAX_VALUE)));
    }
    String named = session.patientId() == null ? null : admissions.survivor(session.patientId());
    List<AttributedPeriod> periods = new ArrayList<>();
    long fromUs = span.startUs();
    for (long toUs : cuts.subSet(span.startUs(), false, span.endUs(), true)) {
      Span piece = new Span(fromUs, toUs);
      Assignment said =
          made.stream().filter(one -> one.span().overlaps(piece)).findFirst().orElse(null);
      AttributedPeriod period =
          said == null
              ? automatic(piece, named, session.bed(), stays)
              : assigned(
                  piece, said, lapses.getOrDefault(said, Long.MAX_VALUE), session, named, stays);
      AttributedPeriod last = periods.isEmpty() ? null : periods.get(periods.size() - 1);
      if (last != null
          && last.equals(
              new AttributedPeriod(
                  last.span(), period.patientId(), period.bed(), period.basis()))) {
        periods.set(
            periods.size() - 1,
            new AttributedPeriod(
                last.span().hull(piece), last.patientId(), last.bed(), last.basis()));
      } else {
        periods.add(period);
      }
      fromUs = toUs;
    }
    return periods;
  }

  /** When room-mates come and go, and when a patient who is away from a bed moves on. */
  private List<Long> otherCuts(String bed, List<AdmissionRepository.Stay> inBed, Span span) {
    return Stream.concat(
            (inBed.isEmpty() ? List.<AdmissionRepository.Stay>of() : inRoom(bed, span))
                .stream().flatMap(stay -> Stream.of(stay.span().startUs(), stay.span().endUs())),
            inBed.stream()
                .filter(stay -> stay.span().endUs() < span.endUs())
                .flatMap(stay -> admissions.movements(stay.patientId()).stream())
                .map(AdmissionRepository.Movement::timeUs))
        .toList();
  }

  private List<AdmissionRepository.Stay> inRoom(String bed, Span span) {
    return bed.contains("^^") ? admissions.inRoom(bed, span) : List.of();
  }

  /** A monitor that travels with its patient goes on naming the bed. */
  private boolean isAway(String patient, @Nullable String bed, Span span) {
    return bed != null
        && MovementRules.isAwayFrom(bed, admissions.movements(patient), span.startUs());
  }

  /** An assignment with no end must not outlast its patient's stay in hospital. */
  private long lapseUs(Assignment one) {
    return one.kind() != Assignment.Kind.PATIENT || one.span().endUs() != Long.MAX_VALUE
        ? Long.MAX_VALUE
        : admissions.movements(admissions.survivor(one.target())).stream()
            .filter(
                move ->
                    move.kind() == AdmissionRepository.Kind.DISCHARGE
                        && !move.cancelled()
                        && move.timeUs() > one.span().startUs())
            .mapToLong(AdmissionRepository.Movement::timeUs)
            .min()
            .orElse(Long.MAX_VALUE);
  }

  private AttributedPeriod assigned(
      Span span,
      Assignment said,
      long lapseUs,
      DeviceSession session,
      @Nullable String named,
      Map<String, List<AdmissionRepository.Stay>> stays) {
    // A person overrules what the sender was saying then, but knew nothing of what it says later.
    boolean overruled = session.span().startUs() <= said.madeUs() || session.isRecording();
    String bed = session.bed();
    boolean moved = !overruled && hasMoved(session, said.madeUs());
    return switch (said.kind()) {
      case AUTOMATIC -> automatic(span, named, bed, stays);
      case BED ->
          moved && !said.target().equals(bed)
              ? new AttributedPeriod(span, null, bed, AttributedPeriod.Basis.DISPUTED)
              : automatic(span, overruled ? null : named, said.target(), stays);
      case NOBODY ->
          overruled || named == null
              ? new AttributedPeriod(span, null, bed, AttributedPeriod.Basis.ASSIGNED)
              : automatic(span, named, bed, stays);
      case PATIENT -> {
        String patient = admissions.survivor(said.target());
        if (span.startUs() >= lapseUs) {
          yield automatic(span, overruled ? null : named, bed, stays);
        }
        boolean contradicted =
            (!overruled && named != null && !named.equals(patient))
                || latest(stays, bed, span).stream()
                    .filter(
                        stay -> !stay.patientId().equals(patient) || !isAway(patient, bed, span))
                    .anyMatch(stay -> contradicts(stay, span, patient, said.madeUs(), moved));
        yield contradicted
            ? new AttributedPeriod(span, null, bed, AttributedPeriod.Basis.DISPUTED)
            : new AttributedPeriod(span, patient, bed, AttributedPeriod.Basis.ASSIGNED);
      }
    };
  }

  /** Whether the sender names another bed than it did at a time. */
  private boolean hasMoved(DeviceSession session, long sinceUs) {
    String bed = session.bed();
    return bed != null
        && deviceSessions.latest(session.deviceId(), sinceUs + 1).stream()
            .noneMatch(then -> bed.equals(then.bed()));
  }

  /** Whether the last stay in the device's bed tells what the person who spoke could not know. */
  private static boolean contradicts(
      AdmissionRepository.Stay stay, Span span, String patient, long saidUs, boolean moved) {
    boolean present = stay.span().overlaps(span);
    return stay.patientId().equals(patient)
        ? !present && stay.span().endUs() > saidUs
        : stay.span().startUs() > saidUs || (moved && present);
  }

  private AttributedPeriod automatic(
      Span span,
      @Nullable String named,
      @Nullable String bed,
      Map<String, List<AdmissionRepository.Stay>> stays) {
    List<AdmissionRepository.Stay> last = latest(stays, bed, span);
    // In a room the last to come displaces nobody, so only the sender can tell them apart.
    List<String> roommates =
        bed == null || last.isEmpty()
            ? List.of()
            : inRoom(bed, span).stream()
                .map(AdmissionRepository.Stay::patientId)
                .distinct()
                .toList();
    if (named != null ? roommates.contains(named) : roommates.size() > 1) {
      return new AttributedPeriod(
          span,
          named,
          bed,
          named != null ? AttributedPeriod.Basis.SENDER : AttributedPeriod.Basis.DISPUTED);
    }
    List<String> claims =
        Stream.concat(
                Stream.ofNullable(named),
                last.stream()
                    .filter(stay -> stay.span().overlaps(span))
                    .map(AdmissionRepository.Stay::patientId))
            .distinct()
            .toList();
    // A monitor keeps its patient's id until somebody clears it, often into the next patient's
    // time.
    boolean left = named != null && !last.isEmpty() && hasLeft(named, bed, last, span);
    if (claims.size() > 1 || left) {
      return new AttributedPeriod(span, null, bed, AttributedPeriod.Basis.DISPUTED);
    }
    return claims.isEmpty()
        ? new AttributedPeriod(span, null, bed, AttributedPeriod.Basis.UNCLAIMED)
        : new AttributedPeriod(
            span,
            claims.get(0),
            bed,
            named != null ? AttributedPeriod.Basis.SENDER : AttributedPeriod.Basis.BED);
  }

  private boolean hasLeft(
      String patient, @Nullable String bed, List<AdmissionRepository.Stay> last, Span span) {
    return last.stream()
            .noneMatch(stay -> stay.patientId().equals(patient) && stay.span().overlaps(span))
        && admissions.movements(patient).stream()
            .anyMatch(
                move ->
                    !move.cancelled()
                        && move.kind() != AdmissionRepository.Kind.DISCHARGE
                        && move.bed().equals(bed)
                        && move.timeUs() <= span.startUs())
        && !isAway(patient, bed, span);
  }

  /** The stay in a bed that began last by a span's start; several if they began together. */
  private static List<AdmissionRepository.Stay> latest(
      Map<String, List<AdmissionRepository.Stay>> stays, @Nullable String bed, Span span) {
    List<AdmissionRepository.Stay> begun =
        stays.getOrDefault(Objects.toString(bed, ""), List.of()).stream()
            .filter(stay -> stay.span().startUs() <= span.startUs())
            .toList();
    return begun.stream()
        .filter(stay -> stay.span().startUs() == begun.get(begun.size() - 1).span().startUs())
        .toList();
  }
}
