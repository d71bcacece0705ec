package org.pulsegate.server.delivery.outbox;

import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.pulsegate.persistence.search.SearchQuery;
import org.pulsegate.server.fhir.search.ResourceType;

/** Lets criteria that name a patient go on matching after that record is merged into another. */
final class MergedPatientCriteria {
  private static final Set<String> NAMING = Set.of("patient", "subject");

  private MergedPatientCriteria() {}

  /** Widens a filter to match also the survivor of each patient that it names. */
  static SearchQuery.Filter withSurvivors(
      ResourceType resourceType, SearchQuery.Filter filter, UnaryOperator<String> survivor) {
    if (resourceType == ResourceType.PATIENT && filter instanceof SearchQuery.Ids ids) {
      return new SearchQuery.Ids(
          ids.anyOf().stream()
              .flatMap(id -> Stream.of(id, survivor.apply(id)))
              .distinct()
              .toList());
    }
    if (!(filter instanceof SearchQuery.Tokens tokens) || !NAMING.contains(tokens.parameter())) {
      return filter;
    }
    return new SearchQuery.Tokens(
        tokens.parameter(),
        tokens.anyOf().stream()
            .flatMap(
                match ->
                    match.code() != null
                            && (match.system() == null
                                || match.system().equals(ResourceType.PATIENT.type()))
                        ? Stream.of(
                            match,
                            new SearchQuery.Match(match.system(), survivor.apply(match.code())))
                        : Stream.of(match))
            .distinct()
            .toList(),
        tokens.mode());
  }

  /**
   * Adds the records that were merged into the targets, if a chain leads to a patient's id or
   * identifier.
   */
  static Map<ResourceType, List<String>> withRetired(
      Collection<String> parameters,
      Map<ResourceType, List<String>> targets,
      Function<String, List<String>> idsOf) {
    Map<ResourceType, List<String>> all = new HashMap<>(targets);
    if (parameters.stream()
        .anyMatch(name -> name.matches("(patient|subject)(:Patient)?\\.(identifier|_id)"))) {
      all.computeIfPresent(
          ResourceType.PATIENT,
          (resourceType, ids) -> ids.stream().map(idsOf).flatMap(List::stream).distinct().toList());
    }
    return all;
  }
}
