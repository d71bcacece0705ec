package org.pulsegate.server.delivery.outbox;

import java.util.List;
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
