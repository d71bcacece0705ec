package org.pulsegate.persistence.db;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.YearMonth;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.pulsegate.computation.signal.Span;

/** The Unix times are from date(1). */
class ChunkPartitionTest {

  @Test
  void aPartitionIsNamedByItsYearAndTwoDigitMonth() {
    assertThat(new ChunkPartition(YearMonth.of(2024, 2)).name()).isEqualTo("chunk_2024_02");
    assertThat(ChunkPartition.named("chunk_2024_02"))
        .contains(new ChunkPartition(YearMonth.of(2024, 2)));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"chunk", "chunk_2024_00", "chunk_2024_13", "chunk_2024_2", "chunk_2024_02_old"})
  void anotherTableIsNoPartition(String table) {
    assertThat(ChunkPartition.named(table)).isEmpty();
  }

  @Test
  void aLeapFebruaryRunsFromMidnightToMidnightInUtc() {
    assertThat(new ChunkPartition(YearMonth.of(2024, 2)).span())
        .isEqualTo(new Span(1_706_745_600_000_000L, 1_709_251_200_000_000L));
  }

  @Test
  void decemberIsAttachedUpToTheNewYear() {
    assertThat(new ChunkPartition(YearMonth.of(2025, 12)).creation().get(1))
        .endsWith(
            "attach partition chunk_2025_12 for values from (1764547200000000) to"
                + " (1767225600000000)");
  }
}
