package org.pulsegate.server.alerts.entered;

import static org.assertj.core.api.Assertions.assertThat;
import static org.pulsegate.server.alerts.Fixtures.S;

import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.pulsegate.computation.alerts.Point;
import org.pulsegate.computation.alerts.Rule;
import org.pulsegate.computation.alerts.Series;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.association.Association;
import org.pulsegate.persistence.association.DeviceSession;
import org.pulsegate.server.alerts.Source;

class StaySeriesTest {
  private static final Series SPO2 = new Series("spo2");
  private static final Rule LOW = Rule.parse("low", "spo2 < 90 until 92").get(0);
  private static final Rule JOINT = Rule.parse("joint", "spo2 < 90 and heart-rate > 120").get(0);
  private static final Span ALL = new Span(0, 1000 * S);
  private static final Association DEVICE =
      new Association(new DeviceSession("d", ALL, null, null, false), "p", ALL);

  /** The numbers are pairs of a second and a value. */
  private static Source source(Association association, double... pairs) {
    return new Source(
        association,
        null,
        SPO2,
        IntStream.range(0, pairs.length / 2)
            .mapToObj(
                i -> new Point((long) pairs[2 * i] * S, Point.ALONE, pairs[2 * i + 1], "", false))
            .toList());
  }

  private static List<Double> counted(Rule rule, Source... sources) {
    return StaySeries.of(rule, SPO2, List.of(sources)).stream().map(Point::value).toList();
  }

  @Test
  void theDangerousValueCountsUntilItsOwnSourceIsNormal() {
    assertThat(counted(JOINT, source(DEVICE, 0, 80, 60, 95), source(DEVICE, 0, 96, 30, 97, 61, 98)))
        .containsExactly(96.0, 80.0, 95.0, 98.0);
  }

  @Test
  void aMissingValueHidesNoOtherSourcesValue() {
    assertThat(counted(JOINT, source(DEVICE, 0, 80), source(DEVICE, 1, Double.NaN)))
        .containsExactly(80.0);
  }

  @Test
  void aWrittenValueOutweighsADeviceThatDisagreesFor330Seconds() {
    assertThat(counted(LOW, source(null, 0, 85), source(DEVICE, 1, 96, 330, 97, 331, 98)))
        .containsExactly(85.0, 98.0);
  }

  @Test
  void aDeviceThatAgreedIsBelievedWhenItShowsTheRecovery() {
    assertThat(counted(LOW, source(null, 10, 85), source(DEVICE, 5, 84, 20, 91, 30, 97)))
        .containsExactly(85.0, 97.0);
  }
}
