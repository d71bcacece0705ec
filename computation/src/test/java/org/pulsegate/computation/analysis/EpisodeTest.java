package org.pulsegate.computation.analysis;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.pulsegate.computation.Bed;
import org.pulsegate.computation.signal.Channel;
import org.pulsegate.computation.signal.Chunk;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;

class EpisodeTest {
  private static final Channel PPG = new Channel(Signal.PPG, 100, 1, 0);

  private static Episode of(Chunk... chunks) {
    Bed bed = new Bed();
    Stream.of(chunks).forEach(bed::add);
    return bed.derivation().episode();
  }

  @Test
  void aDriftCorrectionIsNoGapButLostSamplesAre() {
    Episode episode =
        of(
            new Chunk(PPG, 0, 0, new int[] {1, 2}),
            new Chunk(PPG, 23_000, 0, new int[] {3}),
            new Chunk(PPG, 63_000, 0, new int[] {4}));

    assertThat(episode.trace(Signal.PPG, new Span(0, 1_000_000)).values())
        .containsExactly(1, 2, 3, Double.NaN, Double.NaN, Double.NaN, 4);
  }

  @Test
  void slowReadingsAreHeldForTheirPeriodAndNoLonger() {
    Episode episode =
        of(new Chunk(new Channel(Signal.SPO2, 0.5, 1, 0), 0, 0, new int[] {95, 500, 93}));

    assertThat(episode.perSecond(Signal.SPO2, new Span(1_000_000, 8_000_000)))
        .containsExactly(95, Double.NaN, Double.NaN, 93, 93, Double.NaN, Double.NaN);
  }

  @Test
  void fastReadingsAreAveragedWithoutTheCodesForNoReading() {
    Episode episode =
        of(
            new Chunk(
                new Channel(Signal.SPO2, 3, 1, 0),
                0,
                0,
                new int[] {94, 127, 96, 0, 255, Chunk.MISSING}));

    assertThat(episode.perSecond(Signal.SPO2, new Span(0, 2_000_000)))
        .containsExactly(95, Double.NaN);
  }
}
