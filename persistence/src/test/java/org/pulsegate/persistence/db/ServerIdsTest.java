package org.pulsegate.persistence.db;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;

class ServerIdsTest {

  @Test
  void onlyAnIdThatStartsWithThePrefixIsTheServers() {
    assertThat(ServerIds.isOne(ServerIds.of("icu-3"))).isTrue();
    assertThat(List.of("pg", "pg3", "PG-3", "my-pg-3")).noneMatch(ServerIds::isOne);
  }

  @Test
  void aMetricsDeviceIsWhatComesBeforeTheFirstDot() {
    assertThat(ServerIds.deviceOfMetric("pg-icu-3.spo2.1")).contains("pg-icu-3");
  }

  @Test
  void noDeviceIsReadFromAClientsIdOrOneWithoutADot() {
    assertThat(ServerIds.deviceOfMetric("icu-3.spo2")).isEmpty();
    assertThat(ServerIds.deviceOfMetric("pg-icu-3")).isEmpty();
  }
}
