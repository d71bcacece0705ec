package org.pulsegate.server.security;

import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.pulsegate.persistence.search.SearchQuery;

/**
 * Adapts a caller's limits to earlier versions of the server's own resources. Only a current
 * version can be searched, and a correction or a merge may have given that another patient. What
 * the limits say of the patient is therefore decided here, and the rest is left to the search.
 *
 * @param patientId whom the versions are about
 * @param survivorId the patient that this id stands for after all merges
 */
record EarlierVersionLimits(String patientId, String survivorId) {
  private static final Set<String> PATIENT = Set.of("patient", "subject");

  /** The parameters whose values move with the patient. */
  private static final Set<String> OF_STAY = Set.of("encounter", "unit");

  /** The filters that the current versions of some resources must pass for these to be seen. */
  List<SearchQuery.Filter> of(List<SearchQuery.Filter> limits, List<String> ids) {
    SearchQuery.Filter all = new SearchQuery.Ids(ids);
    return Stream.concat(limits.stream().map(limit -> adapted(limit, all)), Stream.of(all))
        .toList();
  }

  private SearchQuery.Filter adapted(SearchQuery.Filter limit, SearchQuery.Filter all) {
    if (limit instanceof SearchQuery.Any any) {
      return new SearchQuery.Any(
          any.alternatives().stream()
              .map(filters -> filters.stream().map(one -> adapted(one, all)).toList())
              .toList());
    }
    if (limit instanceof SearchQuery.Tokens tokens
        && PATIENT.contains(tokens.parameter())
        && tokens.anyOf().stream().anyMatch(this::isPatient)) {
      return all;
    }
    if (!isAboutStay(limit)) {
      return limit;
    }
    // Any other such limit can be tested only while the resource is still that person's.
    return patientId.isEmpty()
        ? limit
        : new SearchQuery.Any(
            List.of(
                List.of(
                    limit, new SearchQuery.Tokens("patient", "Patient", patientId, survivorId))));
  }

  private boolean isPatient(SearchQuery.Match match) {
    return !patientId.isEmpty()
        && (match.system() == null || match.system().equals("Patient"))
        && (patientId.equals(match.code()) || survivorId.equals(match.code()));
  }

  private static boolean isAboutStay(SearchQuery.Filter limit) {
    if (limit instanceof SearchQuery.Not not) {
      return isAboutStay(not.filter());
    }
    if (limit instanceof SearchQuery.Any any) {
      return any.alternatives().stream()
          .flatMap(List::stream)
          .anyMatch(EarlierVersionLimits::isAboutStay);
    }
    return limit instanceof SearchQuery.Tokens tokens
        && (PATIENT.contains(tokens.parameter()) || OF_STAY.contains(tokens.parameter()));
  }
}
