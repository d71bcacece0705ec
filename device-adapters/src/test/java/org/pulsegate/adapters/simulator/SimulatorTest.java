package org.pulsegate.adapters.simulator;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.pulsegate.computation.signal.Chunk;
import org.pulsegate.computation.signal.ChunkCodec;
import org.pulsegate.computation.signal.Signal;

class SimulatorTest {
  private static byte[] bytes(Chunk chunk) {
    return ChunkCodec.encode(chunk);
  }

  @ParameterizedTest
  @EnumSource(Scenario.class)
  void aSeedGivesTheSameSamplesInAnyOrder(Scenario scenario) {
    List<Chunk> direct = new Simulator(scenario, 5).chunks(700, 3);
    Simulator wandering = new Simulator(scenario, 5);
    wandering.chunks(2000, 1);

    assertThat(wandering.chunks(700, 3))
        .map(SimulatorTest::bytes)
        .containsExactlyElementsOf(direct.stream().map(SimulatorTest::bytes).toList());
    assertThat(bytes(new Simulator(scenario, 6).chunks(700, 3).get(0)))
        .isNotEqualTo(bytes(direct.get(0)));
  }

  @Test
  void theArterialWaveSwingsBetweenTheTruePressures() {
    Simulator simulator = new Simulator(Scenario.OPERATION, 2);

    DoubleSummaryStatistics wave =
        IntStream.range(0, 2000)
            .mapToDouble(i -> simulator.value(Signal.ABP, 3000 + i / 1000.0))
            .summaryStatistics();

    assertThat(wave.getMax()).isCloseTo(simulator.truth(3001).systolicMmHg(), within(0.5));
    assertThat(wave.getMin()).isCloseTo(simulator.truth(3001).diastolicMmHg(), within(0.5));
  }
}
