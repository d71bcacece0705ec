package org.pulsegate.adapters.nellcor;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.time.Duration;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Locale;
import org.pulsegate.adapters.driver.Decoder;
import org.pulsegate.adapters.driver.Driver;
import org.pulsegate.adapters.driver.Line;
import org.pulsegate.adapters.driver.Sink;
import org.pulsegate.adapters.driver.Speaker;
import org.pulsegate.adapters.simulator.Simulator;
import org.pulsegate.computation.signal.Signal;

/** The N-595, N-600, N-560, N-395, NPB-290 and NPB-295. */
public final class NellcorDriver implements Driver {
  private static final String HEADING =
      """
      N-560    VERSION 0.00.00    CRC:0000  SpO2 Limit: 85-100%    PR Limit: 40-170BPM\r
      TIME                 %SpO2   BPM     PA     Status\r
      """;

  @Override
  public String protocol() {
    return "nellcor";
  }

  @Override
  public String manufacturer() {
    return "Nellcor";
  }

  @Override
  public String model() {
    return "Pulse oximeter";
  }

  @Override
  public List<Line> lines() {
    return List.of(Line.plain(9600));
  }

  @Override
  public Duration longestSilence() {
    return Duration.ofSeconds(6);
  }

  @Override
  public boolean keepsTime() {
    return false;
  }

  @Override
  public Decoder decoder(Sink sink) {
    return new NellcorDecoder(sink);
  }

  @Override
  public Speaker speaker(Simulator simulator, long startS) {
    return second -> {
      double spo2 = simulator.value(Signal.SPO2, (double) second);
      String line =
          String.format(
              Locale.ROOT,
              "%s   %3.0f     %3.0f     %3.0f    %s\r\n",
              NellcorDecoder.TIME.format(
                  LocalDateTime.ofEpochSecond(startS + second, 0, ZoneOffset.UTC)),
              spo2,
              simulator.value(Signal.PULSE_RATE, (double) second),
              40 * simulator.truth((double) second).pulseAmplitude(),
              spo2 < 85 ? "SL" : "");
      return (second % 2 == 1 ? "" : second % 50 == 0 ? HEADING + line : line).getBytes(US_ASCII);
    };
  }
}
