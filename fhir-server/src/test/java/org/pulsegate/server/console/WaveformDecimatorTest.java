package org.pulsegate.server.console;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.pulsegate.computation.signal.Channel;
import org.pulsegate.computation.signal.Chunk;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;
import tools.jackson.databind.JsonNode;

class WaveformDecimatorTest {
  private static final Channel SPO2 = new Channel(Signal.SPO2, 1, 1, 0);

  private static Chunk chunk(Channel channel, long startS, int... counts) {
    return new Chunk(channel, startS * Span.SECOND_US, 0, counts);
  }

  private static JsonNode draw(long lengthS, long originS, Chunk... chunks) {
    return WaveformDecimator.of(
        (signal, span) -> List.of(chunks),
        Signal.SPO2,
        new Span(0, lengthS * Span.SECOND_US),
        originS * Span.SECOND_US);
  }

  @Test
  void aFewSamplesAreAllKeptInUnixTime() {
    JsonNode view = draw(10, 1000, chunk(SPO2, 0, 97, 96, 95));
    assertThat(view.path("time")).hasToString("[1000.0,1001.0,1002.0]");
    assertThat(view.path("value")).hasToString("[97.0,96.0,95.0]");
    assertThat(view.path("reduced").asBoolean()).isFalse();
  }

  @Test
  void aDipOfOneSampleSurvivesReduction() {
    int[] counts = new int[300];
    Arrays.fill(counts, 97);
    counts[123] = 70;
    JsonNode view = draw(86_400, 0, chunk(SPO2, 0, counts));
    assertThat(view.path("reduced").asBoolean()).isTrue();
    assertThat(view.path("value").valueStream().map(JsonNode::asDouble))
        .hasSizeLessThan(20)
        .contains(70.0);
  }

  @Test
  void aGapBreaksTheLine() {
    assertThat(draw(60, 0, chunk(SPO2, 0, 97), chunk(SPO2, 30, 95)).path("value"))
        .hasToString("[97.0,null,95.0]");
  }

  @Test
  void spotReadingsAMinuteApartAreJoined() {
    Channel spot = Channel.spot(Signal.SPO2, 1);
    assertThat(draw(120, 0, chunk(spot, 0, 97), chunk(spot, 60, 95)).path("value"))
        .hasToString("[97.0,95.0]");
  }

  @Test
  void aValueThatIsNoReadingIsLeftOut() {
    assertThat(draw(10, 0, chunk(SPO2, 0, 97, 127, 95)).path("value")).hasToString("[97.0,95.0]");
  }

  @Test
  void doubtfulPointsAreListedByIndex() {
    assertThat(
            draw(10, 0, chunk(SPO2, 0, 97, 96), chunk(SPO2.doubted(true), 2, 80)).path("doubtful"))
        .hasToString("[2]");
  }
}
