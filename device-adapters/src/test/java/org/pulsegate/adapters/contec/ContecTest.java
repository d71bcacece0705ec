package org.pulsegate.adapters.contec;

import static java.lang.Double.NaN;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.pulsegate.adapters.Heard;
import org.pulsegate.computation.signal.Chunk;

/** The packets are those of the makers' sheets. */
class ContecTest {
  private static final String BEAT = "C5 32 46 0C 61";

  @Test
  void aRealCaptureDecodesToItsExpectedValues() throws IOException {
    Heard heard = Heard.capture("contec-9", "contec-bci/cms50e-9byte.bin");
    List<Map<String, String>> rows =
        Heard.table("devices/captures/contec-bci/cms50e-9byte.expected.csv");
    int[] pleth =
        rows.stream()
            .mapToInt(
                row ->
                    row.get("finger_out").equals("1")
                        ? Chunk.MISSING
                        : Integer.parseInt(row.get("pleth")))
            .toArray();

    assertThat(heard.numbers("spo2")).containsExactly(Heard.column(rows, "spo2_pct"));
    assertThat(heard.numbers("pulse-rate")).containsExactly(Heard.column(rows, "pulse_per_min"));
    assertThat(heard.of("ppg").stream().mapToInt(Heard.Value::count).toArray())
        .containsExactly(pleth);
    assertThat(heard.of("perfusion-index")).isEmpty();
    assertThat(heard.decoder.rejectedBytes()).isEqualTo(922 - 102 * 9);
  }

  @Test
  void theHighBitsOfANineBytePacketTravelInItsSecondByte() {
    Heard heard =
        new Heard("contec-9")
            .feed(
                Heard.hex(
                    "01 E8 84 93 92 8C E3 FF FF".repeat(2)
                        + "01 80 84 93 82 BC E3 AC 81  02 80 80 B5 B0 C4 A8 C1 A9  0C"));

    assertThat(heard.numbers("pulse-rate")).containsExactly(140, 140, 60);
    assertThat(heard.numbers("perfusion-index")).containsExactly(3.0);
    assertThat(heard.identity.model()).isEqualTo("50D(A)");
  }

  @Test
  void valuesThatStayFrozenWithTheFingerOutAreNoNumber() {
    Heard heard =
        new Heard("contec-9").feed(Heard.hex("01 E1 84 C0 90 BC E3 FF FF".repeat(3) + "01"));

    assertThat(heard.values).hasSize(9).allMatch(value -> value.count() == Chunk.MISSING);
    assertThat(heard.alarmCodes()).containsExactly("sensor-off");
  }

  @Test
  void theStreamIsStartedKeptAliveAndStartedAgainAfterSilence() {
    Heard heard = new Heard("contec-9");
    String start = "7D81A1808080808080";

    assertThat(heard.asks(0))
        .startsWith("7D81A7808080808080", "7D81A2808080808080")
        .contains(start);
    heard.asks(4900);
    heard.feed(Heard.hex("01 E0 84 93 92 BC E3 FF FF".repeat(3) + "01"));
    assertThat(heard.asks(5000)).containsExactly("7D81AF808080808080");
    assertThat(heard.asks(7000)).containsExactly(start);
  }

  @ParameterizedTest
  @ValueSource(strings = {"contec-5", "bci"})
  void fiveBytePacketsCountOnlyInARunAndALostOneKeepsItsPlace(String protocol) {
    Heard heard = new Heard(protocol).feed(Heard.hex(BEAT.repeat(5)));
    assertThat(heard.values).isEmpty();

    heard.feed(Heard.hex(BEAT + "C5 32 0C 61" + BEAT.repeat(6) + "90 00 50 7F 7F" + "C5"));

    assertThat(heard.numbers("spo2"))
        .containsExactly(97, 97, 97, 97, 97, 97, NaN, 97, 97, 97, 97, 97, 97, NaN);
    assertThat(heard.numbers("pulse-rate")).containsOnly(140, NaN);
    assertThat(heard.decoder.rejectedBytes()).isEqualTo(4);
    assertThat(heard.alarmCodes()).containsExactly("sensor-off");
    assertThat(heard.asks(10_000)).isEmpty();
  }

  @ParameterizedTest
  @CsvSource({"contec-5,97,60", "bci,NaN,100"})
  void bitFiveIsAWarningToContecButAnUnpluggedProbeToBci(
      String protocol, double spo2, double rateHz) {
    Heard heard = new Heard(protocol).feed(Heard.hex("A5 32 06 48 61".repeat(7)));

    assertThat(heard.numbers("spo2")).containsOnly(spo2);
    assertThat(heard.of("ppg").get(0).channel().rateHz()).isEqualTo(rateHz);
  }
}
