package org.pulsegate.adapters.masimo;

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

/** The Radical-7 and the Rad-8, which print a line a second unasked. */
public final class MasimoDriver implements Driver {
  @Override
  public String protocol() {
    return "masimo";
  }

  @Override
  public String manufacturer() {
    return "Masimo";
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
    return Duration.ofSeconds(3);
  }

  @Override
  public boolean keepsTime() {
    return false;
  }

  @Override
  public Decoder decoder(Sink sink) {
    return new MasimoDecoder(sink);
  }

  @Override
  public Speaker speaker(Simulator simulator, long startS) {
    return second ->
        String.format(
                Locale.ROOT,
                "%s SN=0000000000 SPO2=%03.0f%% BPM=%03.0f PI=%05.2f%% SPCO=--.-%% ALARM=0000"
                    + " EXC=000800\r\n",
                MasimoDecoder.TIME.format(
                    LocalDateTime.ofEpochSecond(startS + second, 0, ZoneOffset.UTC)),
                simulator.value(Signal.SPO2, (double) second),
                simulator.value(Signal.PULSE_RATE, (double) second),
                3 * simulator.truth((double) second).pulseAmplitude())
            .getBytes(US_ASCII);
  }
}
