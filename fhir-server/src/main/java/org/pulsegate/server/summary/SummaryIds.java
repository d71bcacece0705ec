package org.pulsegate.server.summary;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiPredicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.pulsegate.persistence.association.CaseSummaryRepository.Row;
import org.pulsegate.server.fhir.mapping.CaseSummaryCodes;

/**
 * Decides which stored summary is of which stay. A stay has no id, and a correction or a merge may
 * replace all of its associations, yet its summary must stay the same resource.
 */
final class SummaryIds {
  private SummaryIds() {}

  /** The id of each stay's summary, in the order of the stays. No two are the same. */
  static List<String> of(List<StayOutline> stays, List<Row> stored) {
    List<Row> standing = stored.stream().filter(row -> !row.isWithdrawn()).toList();
    Set<String> reserved = stays.stream().map(SummaryIds::ownId).collect(Collectors.toSet());
    Map<Integer, String> chosen = new HashMap<>();
    List<BiPredicate<StayOutline, Row>> tests =
        List.of(
            (stay, row) -> row.id().equals(ownId(stay)),
            (stay, row) ->
                !reserved.contains(row.id())
                    && row.associationIds().stream().anyMatch(stay.stay()::has),
            (stay, row) ->
                !reserved.contains(row.id())
                    && row.span().overlaps(stay.span())
                    && row.simulated() == stay.isSimulated()
                    && row.assumedTime() == stay.hasAssumedTime());
    for (BiPredicate<StayOutline, Row> test : tests) {
      for (int i = 0; i < stays.size(); i++) {
        for (Row row : standing) {
          if (!chosen.containsKey(i)
              && test.test(stays.get(i), row)
              && !chosen.containsValue(row.id())) {
            chosen.put(i, row.id());
          }
        }
      }
    }
    return IntStream.range(0, stays.size())
        .mapToObj(i -> chosen.getOrDefault(i, ownId(stays.get(i))))
        .toList();
  }

  private static String ownId(StayOutline stay) {
    return CaseSummaryCodes.ID_PREFIX + stay.number();
  }
}
