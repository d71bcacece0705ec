package org.pulsegate.adapters.nellcor;

import static java.lang.Double.NaN;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.pulsegate.adapters.Heard;
import org.pulsegate.adapters.driver.Identity;

class NellcorTest {
  @Test
  void aRealCaptureDecodesToItsExpectedValues() throws IOException {
    Heard heard = Heard.capture("nellcor", "masimo-nellcor/n560.txt");
    List<Map<String, String>> rows =
        Heard.table("devices/captures/masimo-nellcor/n560.expected.csv");

    assertThat(heard.numbers("spo2")).containsExactly(Heard.column(rows, "spo2_pct"));
    assertThat(heard.numbers("pulse-rate")).containsExactly(Heard.column(rows, "pulse_per_min"));
    assertThat(heard.numbers("PA")).containsExactly(Heard.column(rows, "pulse_amplitude"));
    assertThat(heard.of("spo2"))
        .extracting(value -> value.channel().doubtful())
        .isEqualTo(rows.stream().map(row -> row.get("status").contains("MO")).toList());
    assertThat(heard.identity).isEqualTo(new Identity("N-560", "", "1.61.00"));
    assertThat(heard.decoder.rejectedBytes()).isZero();
  }

  @Test
  void statusCodesDecideWhetherThereIsANumberAndAllAreKept() {
    Heard heard =
        new Heard("nellcor")
            .lines(
                "07-NOV-04 11:24:50    84*     60      20    SL",
                "07-NOV-04 11:24:52   ---     ---     ---    PS",
                "07-NOV-04 11:24:54     0*      0*      0",
                "07-NOV-04 11:24:56    97      60      20    SO ZZ");

    assertThat(heard.numbers("spo2")).containsExactly(84, NaN, NaN, NaN);
    assertThat(heard.alarmCodes()).containsExactly("sensor-off", "ZZ");
  }

  @Test
  void aPrintOfTheDevicesMemoryIsNotLive() {
    Heard heard =
        new Heard("nellcor")
            .lines(
                "N-595 VERSION 1.0.0.0 TREND SpO2 Limit: 85-100% PR Limit: 40-170BPM",
                "01-Jan-04 01:00:00    80      60      20",
                "Output Complete",
                "07-Jan-04 11:24:50    97      60      20");

    assertThat(heard.numbers("spo2")).containsExactly(97);
  }

  @Test
  void aSilentDeviceIsSentXon() {
    assertThat(new Heard("nellcor").asks(3500)).containsExactly("11");
  }
}
