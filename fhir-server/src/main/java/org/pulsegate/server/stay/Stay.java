package org.pulsegate.server.stay;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.association.Association;

/**
 * One patient's monitoring within one encounter, over all devices and beds. It is not stored, since
 * it follows from the associations and the admissions.
 *
 * @param associations at least one, by their start and then their device
 * @param encounters all of the patient's
 */
public record Stay(List<Association> associations, Encounters encounters) {
  private static final Comparator<Association> ORDER =
      Comparator.comparingLong((Association one) -> one.span().startUs())
          .thenComparing(Association::deviceId);

  /**
   * What associations must have in common to share a stay. With other settings for the choice of
   * sources or for the night's study, two would each publish it, and one could erase the other's
   * samples.
   */
  private record Kind(boolean simulated, Set<String> ownSettings) {
    static Kind of(Association association) {
      return new Kind(
          association.isSimulated(),
          Stream.of(association.settings().split(";", -1))
              .filter(pair -> pair.startsWith("odi.") || pair.startsWith("stay.prefer"))
              .collect(Collectors.toSet()));
    }
  }

  /**
   * Groups one patient's associations into stays, earliest first. Simulated and real samples never
   * share a stay, and a recording whose time was only assumed is a stay of its own.
   *
   * @param gapUs the longest break that does not end a stay outside an encounter
   */
  public static List<Stay> group(
      List<Association> associations, Encounters encounters, long gapUs) {
    List<List<Association>> groups = new ArrayList<>();
    Map<Kind, List<Association>> lastByKind = new HashMap<>();
    for (Association next : associations.stream().sorted(ORDER).toList()) {
      List<Association> last = lastByKind.get(Kind.of(next));
      if (last != null
          && !next.hasAssumedTime()
          && continues(hull(last), next.span().startUs(), encounters, gapUs)) {
        last.add(next);
        continue;
      }
      List<Association> begun = new ArrayList<>(List.of(next));
      groups.add(begun);
      if (!next.hasAssumedTime()) {
        lastByKind.put(Kind.of(next), begun);
      }
    }
    return groups.stream().map(group -> new Stay(List.copyOf(group), encounters)).toList();
  }

  public String patientId() {
    return associations.get(0).patientId();
  }

  /** From the first sample to the end of the last so far. */
  public Span span() {
    return hull(associations);
  }

  public boolean has(long associationId) {
    return associations.stream().anyMatch(one -> one.id() == associationId);
  }

  /** All of its associations but one. */
  public List<Association> others(Association association) {
    return associations.stream().filter(one -> one.id() != association.id()).toList();
  }

  private static boolean continues(
      Span soFar, long nextStartUs, Encounters encounters, long gapUs) {
    if (nextStartUs < soFar.endUs()) {
      return true;
    }
    long lastUs = soFar.endUs() - 1;
    Optional<String> before = encounters.at(lastUs);
    Optional<String> after = encounters.at(nextStartUs);
    if (before.isPresent() && after.isPresent()) {
      return before.equals(after);
    }
    // Where encounters overlap a time may have none, although one of them goes on.
    boolean oneGoesOn =
        !Collections.disjoint(encounters.openAt(lastUs), encounters.openAt(nextStartUs));
    boolean outside =
        before.equals(after) && !encounters.changesAround(new Span(soFar.startUs(), nextStartUs));
    return nextStartUs - soFar.endUs() <= gapUs && (oneGoesOn || outside);
  }

  private static Span hull(List<Association> associations) {
    return associations.stream().map(Association::span).reduce(Span::hull).orElseThrow();
  }
}
