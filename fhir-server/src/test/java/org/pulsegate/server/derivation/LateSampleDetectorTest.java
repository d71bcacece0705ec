package org.pulsegate.server.derivation;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.pulsegate.computation.signal.Span;

class LateSampleDetectorTest {
  private static final long NONE = Long.MAX_VALUE;
  private final LateSampleDetector detector = new LateSampleDetector();
  private final List<Long> storedUs = new ArrayList<>();

  private static long at(int second) {
    return second * Span.SECOND_US;
  }

  private void store(int fromS, int toS) {
    IntStream.range(fromS, toS).forEach(second -> storedUs.add(at(second)));
  }

  private long turn(int readUntilS, long announcedUs) {
    return detector.changedUs(
        at(readUntilS),
        announcedUs,
        span ->
            storedUs.stream()
                .filter(us -> us >= span.startUs() && us < span.endUs())
                .sorted()
                .toList());
  }

  @Test
  void samplesThatWereThereInTimeChangeNothing() {
    store(900, 1012);
    turn(1000, NONE);
    store(1012, 1022);
    assertThat(turn(1010, at(1001))).isEqualTo(NONE);
  }

  @Test
  void aLateChunkIsFoundBeforeItIsAnnouncedAndOnlyOnce() {
    store(900, 1012);
    turn(1000, NONE);
    store(1005, 1006);
    assertThat(turn(1010, NONE)).isEqualTo(at(1005));
    assertThat(turn(1020, at(1005))).isEqualTo(NONE);
  }

  @Test
  void whatWasReadBeforeTheFirstComparisonIsDerivedAgain() {
    store(900, 1012);
    assertThat(turn(1000, at(990))).isEqualTo(at(990));
    assertThat(turn(1010, at(995))).isEqualTo(at(995));
  }

  @Test
  void soIsWhatLiesBeforeTheWindow() {
    IntStream.of(1000, 1100, 1200).forEach(second -> turn(second, NONE));
    assertThat(turn(1300, at(1150))).isEqualTo(at(1150));
  }

  @Test
  void aLongTurnBreaksTheComparison() {
    turn(1000, NONE);
    assertThat(turn(2800, at(2790))).isEqualTo(at(2790));
  }
}
