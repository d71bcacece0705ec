package org.pulsegate.server.delivery.outbox;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import org.pulsegate.persistence.search.SearchQuery;
import org.pulsegate.server.fhir.search.ResourceType;

class MergedPatientCriteriaTest {
  private static SearchQuery.Filter merged(SearchQuery.Filter filter) {
    return MergedPatientCriteria.withSurvivors(ResourceType.OBSERVATION, filter, id -> "survivor");
  }

  @Test
  void criteriaThatNameAPatientAlsoMatchTheSurvivor() {
    assertThat(merged(new SearchQuery.Tokens("subject", "Patient", "old")))
        .isEqualTo(new SearchQuery.Tokens("subject", "Patient", "old", "survivor"));
  }

  @Test
  void aDeviceWithTheSameIdIsNotWidened() {
    SearchQuery.Filter device = new SearchQuery.Tokens("subject", "Device", "old");
    assertThat(merged(device)).isEqualTo(device);
  }
}
