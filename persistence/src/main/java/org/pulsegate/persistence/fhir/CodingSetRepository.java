package org.pulsegate.persistence.fhir;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.pulsegate.persistence.db.Sql;
import org.pulsegate.persistence.search.SearchToken;

/**
 * Stores coding sets. A coding set is the tokens that all Observations of one kind share. It is
 * stored once, in the table concept_token, instead of with each of millions of rows.
 *
 * <p>This is plain SQL because every write of Observations passes through it, and it handles all
 * their sets at once as PostgreSQL arrays.
 */
@ApplicationScoped
public class CodingSetRepository {
  @Inject private Sql sql;

  /** Returns the tokens of each coding set, by its number. */
  public Map<Long, List<SearchToken>> tokens(Collection<Long> codingSets) {
    return sql
        .query(
            row ->
                Map.entry(
                    row.getLong(1),
                    new SearchToken(
                        row.getString(2), row.getString(3), row.getString(4), row.getInt(5), null)),
            "select distinct concept, parameter, system, code, slot from concept_token where"
                + " concept = any(?)",
            (Object) codingSets.stream().mapToLong(Long::longValue).toArray())
        .stream()
        .collect(
            Collectors.groupingBy(
                Map.Entry::getKey, Collectors.mapping(Map.Entry::getValue, Collectors.toList())));
  }

  /**
   * Returns the number of each coding set, which is a hash of its tokens, and stores the sets that
   * are new.
   */
  Map<List<SearchToken>, Long> register(Stream<List<SearchToken>> codingSets) {
    Map<List<SearchToken>, Long> numbers =
        codingSets
            .distinct()
            .collect(
                Collectors.toMap(
                    tokens -> tokens,
                    tokens ->
                        ObservationIndex.hash(
                            tokens.stream()
                                .map(
                                    token ->
                                        token.slot()
                                            + "\0"
                                            + token.parameter()
                                            + "\0"
                                            + token.system()
                                            + "\0"
                                            + token.code())
                                .collect(Collectors.joining("\0")))));
    List<Map.Entry<List<SearchToken>, Long>> unknown = unknown(numbers);
    if (!unknown.isEmpty()) {
      // Two writers may both store a new set. Duplicate rows change no search result, so no lock
      // is needed.
      List<Map.Entry<Long, SearchToken>> rows =
          unknown.stream()
              .flatMap(
                  entry ->
                      entry.getKey().stream()
                          .distinct()
                          .map(token -> Map.entry(entry.getValue(), token)))
              .toList();
      sql.execute(
          "insert into concept_token select * from unnest(cast(? as bigint[]), cast(? as text[]),"
              + " cast(? as text[]), cast(? as text[]), cast(? as integer[]))",
          Sql.texts(rows, Map.Entry::getKey),
          Sql.texts(rows, row -> row.getValue().parameter()),
          Sql.texts(rows, row -> row.getValue().system()),
          Sql.texts(rows, row -> row.getValue().code()),
          Sql.texts(rows, row -> row.getValue().slot()));
    }
    return numbers;
  }

  private List<Map.Entry<List<SearchToken>, Long>> unknown(Map<List<SearchToken>, Long> numbers) {
    Set<Long> known =
        new HashSet<>(
            sql.query(
                row -> row.getLong(1),
                "select wanted from unnest(?) wanted where exists (select 1 from concept_token"
                    + " where concept = wanted)",
                (Object) numbers.values().stream().mapToLong(Long::longValue).toArray()));
    return numbers.entrySet().stream()
        .filter(entry -> !entry.getKey().isEmpty() && !known.contains(entry.getValue()))
        .toList();
  }
}
