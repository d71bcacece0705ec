package org.pulsegate.adapters.ingest;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.Arrays;
import java.util.UUID;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.pulsegate.adapters.simulator.Scenario;
import org.pulsegate.adapters.simulator.Simulator;
import org.pulsegate.computation.signal.BadInputException;

class BatchTest {
  private static final Batch BATCH =
      new Batch(
          UUID.randomUUID(),
          7,
          new Source("bed-1", "Nonin", "Größe", true),
          "p1",
          new Simulator(Scenario.RECOVERY, 1).chunks(0, 1));

  @Test
  void comesBackAsItWasSent() {
    assertThat(Batch.decode(BATCH.encode())).usingRecursiveComparison().isEqualTo(BATCH);
  }

  @Test
  void isRefusedWhereverItIsCutOff() {
    byte[] bytes = BATCH.encode();
    for (int length = 0; length < bytes.length; length++) {
      byte[] cut = Arrays.copyOf(bytes, length);
      assertThatThrownBy(() -> Batch.decode(cut)).isInstanceOf(BadInputException.class);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "a b", "a/b", "..", "pg-1", "Müller"})
  void aPatientNeedsAnIdThatFhirAllows(String id) {
    assertThatThrownBy(() -> Ids.patient(id)).hasMessageContaining("cannot be a patient id");
  }
}
