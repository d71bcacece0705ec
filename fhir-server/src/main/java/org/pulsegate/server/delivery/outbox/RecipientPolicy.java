package org.pulsegate.server.delivery.outbox;

import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.pulsegate.persistence.delivery.DestinationRepository;
import org.pulsegate.persistence.search.SearchQuery;

/** The decisions about who is sent a new version that need no search. */
final class RecipientPolicy {
  /** What one destination gets of a new version of an alert. */
  enum Action {
    SKIP,
    SEND,
    /** Send it, and note the destination as one that has been told of the alert. */
    SEND_AND_REMEMBER,
    /** Send it although it no longer matches, provided that the owner may still read it. */
    SEND_IF_READABLE
  }

  private RecipientPolicy() {}

  /**
   * Whoever was told of an alert is told of its later versions, whether or not those match. An EHR
   * route is not remembered here, because it keeps its own record of what it has sent.
   */
  static Action forAlert(DestinationRepository.Kind kind, boolean matches, boolean toldBefore) {
    if (!matches) {
      return toldBefore ? Action.SEND_IF_READABLE : Action.SKIP;
    }
    return toldBefore || kind == DestinationRepository.Kind.ROUTE
        ? Action.SEND
        : Action.SEND_AND_REMEMBER;
  }

  /**
   * The criteria that a withdrawn result is held against. They leave out the unit, because what
   * withdraws a result often also takes away its patient's time there. A route follows what it has
   * sent instead.
   */
  static String forWithdrawal(DestinationRepository.Kind kind, String criteria) {
    String prefix = "Observation?";
    if (kind == DestinationRepository.Kind.ROUTE
        || !criteria.startsWith(prefix)
        || !criteria.contains("unit")) {
      return criteria;
    }
    return Stream.of(criteria.substring(prefix.length()).split("&", -1))
        .filter(part -> !part.startsWith("unit=") && !part.startsWith("unit:"))
        .collect(Collectors.joining("&", prefix, ""));
  }

  /**
   * Whether some filters name only other patients, so that no search is needed. It is false if the
   * filters or the patient are not known.
   */
  static boolean excludes(@Nullable List<SearchQuery.Filter> filters, @Nullable String patientId) {
    return patientId != null
        && filters != null
        && filters.stream()
            .anyMatch(
                filter ->
                    filter instanceof SearchQuery.Tokens tokens
                        && tokens.parameter().equals("patient")
                        && tokens.anyOf().stream()
                            .allMatch(
                                match ->
                                    (match.system() == null || match.system().equals("Patient"))
                                        && !patientId.equals(match.code())));
  }
}
