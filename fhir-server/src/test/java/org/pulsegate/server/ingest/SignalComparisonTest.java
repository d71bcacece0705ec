package org.pulsegate.server.ingest;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Iterator;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.pulsegate.computation.signal.Channel;
import org.pulsegate.computation.signal.Chunk;
import org.pulsegate.computation.signal.Signal;

class SignalComparisonTest {
  private static Iterator<Chunk> spo2(double rateHz, String values) {
    int[] counts =
        Stream.of(values.split(" "))
            .mapToInt(
                value ->
                    value.equals("-")
                        ? Chunk.MISSING
                        : (int) Math.round(1e4 * Double.parseDouble(value)))
            .toArray();
    return List.of(new Chunk(new Channel(Signal.SPO2, rateHz, 1e4, 0), 0, 0, counts)).iterator();
  }

  @ParameterizedTest
  @CsvSource({
    "1,96 93 90,1,96 93 90,true,true,true",
    "1,96 93,1,96 93 90,true,true,true",
    "1,96.0006 92.9992,1,96 93,true,true,false",
    "1,96 - 93 -,0.5,96 93,true,true,false",
    "0.02,96 93,1,96 93,true,true,false",
    "1,96 96,1,96 96,true,false,true",
    "1,96 93 90,1,96 93 90.1,false,false,false",
    "1,-,1,96 93,false,false,true"
  })
  void samplesAreComparedWhateverTheirTimes(
      double storedHz,
      String stored,
      double freshHz,
      String fresh,
      boolean agrees,
      boolean varies,
      boolean exact) {
    assertThat(SignalComparison.of(spo2(storedHz, stored), spo2(freshHz, fresh)))
        .isEqualTo(new SignalComparison(agrees, varies, exact));
  }
}
