package org.pulsegate.server.delivery.ehr;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.pulsegate.persistence.delivery.ForwardedResultRepository;
import org.pulsegate.persistence.search.StoredResource;

class ChartEntryTest {
  private static final ForwardedResultRepository.Versions FIRST_SENT =
      new ForwardedResultRepository.Versions(1, 1);

  /** Each letter is the person of one version, the oldest first. */
  private static ChartEntry entry(
      int eventVersion, String persons, Map<String, ForwardedResultRepository.Versions> sent) {
    List<StoredResource> versions = new ArrayList<>();
    for (int i = 0; i < persons.length(); i++) {
      versions.add(0, new StoredResource("r", i + 1, 0, "", persons.substring(i, i + 1)));
    }
    return ChartEntry.of(eventVersion, versions, sent, StoredResource::body);
  }

  private static String describe(ChartEntry entry) {
    return entry.name()
        + " version "
        + entry.version().version()
        + (entry.before() == null ? " new" : " follows");
  }

  @Test
  void aResultOfOnePersonGoesAsItIsNowUnderItsId() {
    assertThat(describe(entry(1, "aa", Map.of()))).isEqualTo("r version 2 new");
    assertThat(describe(entry(2, "aaa", Map.of("r", FIRST_SENT)))).isEqualTo("r version 3 follows");
    assertThat(entry(1, "aa", Map.of()).moved()).isFalse();
  }

  @Test
  void aCorrectionIsAWithdrawalUnderTheOldNameAndANewResultUnderAnother() {
    assertThat(describe(entry(2, "aab", Map.of("r", FIRST_SENT)))).isEqualTo("r version 2 follows");
    assertThat(describe(entry(3, "aab", Map.of("r", FIRST_SENT)))).isEqualTo("r/3 version 3 new");
  }

  @Test
  void theWrongPatientsEventNeverCarriesTheRightPatientsVersion() {
    assertThat(describe(entry(1, "aab", Map.of()))).isEqualTo("r version 2 new");
    assertThat(entry(3, "aab", Map.of()).moved()).isTrue();
  }

  @Test
  void eachChartKeepsItsNameWhenAResultGoesBack() {
    Map<String, ForwardedResultRepository.Versions> sent =
        Map.of(
            "r",
            new ForwardedResultRepository.Versions(1, 2),
            "r/3",
            new ForwardedResultRepository.Versions(3, 3));
    assertThat(describe(entry(4, "aabba", sent))).isEqualTo("r/3 version 4 follows");
    assertThat(describe(entry(5, "aabba", sent))).isEqualTo("r version 5 follows");
  }
}
