package org.pulsegate.adapters.bis;

import static java.lang.Double.NaN;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Map;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.pulsegate.adapters.Heard;
import org.pulsegate.computation.signal.Span;

class BisTest {
  private static byte[] numerics(int bisTenths, int qualityTenths) {
    ByteBuffer payload = ByteBuffer.allocate(120).order(ByteOrder.LITTLE_ENDIAN);
    payload.putInt(8, 1).putInt(12, 20).putInt(16, -200).putInt(20, 2);
    payload
        .putShort(48 + 6, (short) 111)
        .putShort(96 + 6, (short) bisTenths)
        .putInt(96 + 16, qualityTenths);
    return Packets.encode(52, 0, payload.array());
  }

  /** Channel 1 holds the bytes of the marker. */
  private static byte[] eeg() {
    return Packets.encode(50, 0, Heard.hex("0200 8000" + "6400 BAAB".repeat(16)));
  }

  @ParameterizedTest
  @ValueSource(strings = {"good-signal-repaired", "no-signal-repaired", "no-signal-damaged"})
  void aRealLogDecodesToItsExpectedValues(String name) throws IOException {
    Heard heard = Heard.capture("bis-ascii", "bis/vista-" + name + ".txt");
    List<Map<String, String>> rows =
        Heard.table("devices/captures/bis/vista-" + name + ".expected.csv");

    assertThat(heard.numbers("bis")).containsExactly(Heard.column(rows, "bis"));
    Map.of(
            "SR",
            "sr_pct",
            "SEF",
            "sef_hz",
            "TOTPOW",
            "total_power_db",
            "EMGLOW",
            "emg_db",
            "SQI",
            "sqi_pct")
        .forEach(
            (code, column) ->
                assertThat(heard.numbers(code))
                    .as(code)
                    .containsExactly(
                        DoubleStream.of(Heard.column(rows, column))
                            .filter(Double::isFinite)
                            .toArray()));
    assertThat(heard.of("bis"))
        .extracting(
            value ->
                AsciiDecoder.TIME.format(Span.instant(value.clockUs()).atOffset(ZoneOffset.UTC)))
        .isEqualTo(rows.stream().map(row -> row.get("device_time")).toList());
  }

  @Test
  void theRequestsAreThoseOfTheSheetAndAreRepeatedWhenDataStop() {
    Heard heard = new Heard("bis-binary");

    assertThat(heard.asks(0))
        .hasSize(2)
        .first()
        .isEqualTo("BAAB00000D000100040000007300000000000100008600");
    assertThat(Packets.encode(111, 0, new byte[] {(byte) 128, 0}))
        .isEqualTo(
            Heard.hex("BA AB 00 00 0E 00 01 00 04 00 00 00 6F 00 00 00 00 00 02 00 80 00 04 01"));
    heard.asks(4000);
    heard.feed(numerics(400, 1000));
    assertThat(heard.asks(5000)).singleElement().asString().contains("040000006F");
  }

  @Test
  void theCombinedChannelIsPublishedByItsSignalQuality() {
    Heard heard =
        new Heard("bis-binary")
            .feed(numerics(0, 1000))
            .feed(numerics(455, 490))
            .feed(numerics(455, 140))
            .feed(numerics(-32_768, 1000));

    assertThat(heard.numbers("bis")).containsExactly(0, 45.5, NaN, NaN);
    assertThat(heard.of("bis"))
        .extracting(value -> value.channel().doubtful())
        .containsExactly(false, true, false, false);
  }

  @Test
  void theEegIsScaledOnceItsGainIsKnownAndADamagedPacketKeepsItsPlace() {
    byte[] damaged = eeg();
    damaged[30]++;

    Heard heard =
        new Heard("bis-binary")
            .feed(eeg())
            .feed(numerics(400, 1000))
            .feed(eeg())
            .feed(damaged)
            .feed(eeg());
    IntStream.range(0, 30).forEach(i -> heard.feed(numerics(400, 1000)));

    // (100 - -200 / 2) x 1 / 20 microvolts.
    assertThat(heard.numbers("eeg"))
        .containsExactly(
            DoubleStream.of(NaN, 10, NaN, 10)
                .flatMap(uv -> DoubleStream.generate(() -> uv).limit(16))
                .toArray());
    assertThat(heard.decoder.rejectedBytes()).isEqualTo(damaged.length);
  }
}
