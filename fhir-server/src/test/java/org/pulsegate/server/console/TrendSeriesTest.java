package org.pulsegate.server.console;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import org.pulsegate.computation.signal.Absence;
import org.pulsegate.computation.signal.Entry;
import org.pulsegate.computation.signal.Quantity;
import org.pulsegate.computation.signal.Result;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.server.fhir.mapping.ResultContext;
import org.pulsegate.server.fhir.mapping.ResultMapper;
import tools.jackson.databind.JsonNode;

class TrendSeriesTest {
  private final TrendSeries trends = new TrendSeries();

  private static Result.Builder spo2() {
    return new Result.Builder(Quantity.SPO2, new Span(0, 10 * Span.SECOND_US), "device", 1, "");
  }

  private void add(String device, boolean simulated, Result result) {
    trends.add(
        "id",
        new ResultMapper(
            new ResultContext(1, "p", device, 1000 * Span.SECOND_US, simulated, false), result));
  }

  @Test
  void eachDeviceHasASeriesOfItsOwn() {
    add("a", false, spo2().value(97));
    add("b", false, spo2().value(96));
    add("a", false, spo2().value(95));
    assertThat(
            trends.json().path("series").valueStream().map(series -> series.path("points").size()))
        .containsExactly(2, 1);
  }

  @Test
  void simulatedResultsNeverShareASeriesWithRealOnes() {
    add("a", false, spo2().value(97));
    add("a", true, spo2().value(97));
    assertThat(
            trends
                .json()
                .path("series")
                .valueStream()
                .map(series -> series.path("simulated").asBoolean()))
        .containsExactly(false, true);
  }

  @Test
  void aPointIsInUnixSeconds() {
    add("a", false, spo2().value(97));
    assertThat(trends.json().at("/series/0/points/0/end").asDouble()).isEqualTo(1010);
  }

  @Test
  void anAbsentResultHasAReasonAndNoValue() {
    add("a", false, spo2().absent(Absence.poorSignal("probe off")));
    JsonNode point = trends.json().at("/series/0/points/0");
    assertThat(point.has("value")).isFalse();
    assertThat(point.path("absent").asString()).contains("probe off");
  }

  @Test
  void aCuffReadingIsAnEntryAndNotASeries() {
    trends.add(new Entry.Cuff(5 * Span.SECOND_US, 120, 80, "Observation/o/_history/1"));
    assertThat(trends.json().path("series")).isEmpty();
    assertThat(trends.json().at("/entries/0/systolic").asDouble()).isEqualTo(120);
  }
}
