package org.pulsegate.server.store;

import java.util.List;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.db.ServerIds;
import org.pulsegate.persistence.search.SearchQuery;

/** The search for a patient's results and alerts that are not entered in error. */
public final class StandingResults {
  private StandingResults() {}

  /** The filters for those that touch a span. */
  public static List<SearchQuery.Filter> within(String patientId, Span span) {
    return List.of(
        new SearchQuery.Tokens("patient", "Patient", patientId),
        new SearchQuery.Own(ServerIds.PREFIX),
        new SearchQuery.Tokens("status", null, "preliminary", "final", "amended"),
        date(SearchQuery.Prefix.GE, span.startUs()),
        date(SearchQuery.Prefix.LE, span.endUs()));
  }

  private static SearchQuery.Filter date(SearchQuery.Prefix prefix, long us) {
    return new SearchQuery.Dates(
        "date", List.of(new SearchQuery.DateMatch(prefix, new Span(us, us + 1))));
  }
}
