package org.pulsegate.adapters.bis;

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

/** An A-2000 or VISTA whose menu says ASCII. */
public final class AsciiDriver implements Driver {
  private static final String HEADER =
      "S_HDR3|SYS 0.00|||||||Ch. 1|||||||||Ch. 2|||||||||Ch. 12|||||||||\r\n\0";

  @Override
  public String protocol() {
    return BisNumerics.PROTOCOL;
  }

  @Override
  public String variant() {
    return "bis-ascii";
  }

  @Override
  public String manufacturer() {
    return "Medtronic";
  }

  @Override
  public String model() {
    return "BIS monitor";
  }

  @Override
  public List<Line> lines() {
    return List.of(Line.plain(9600));
  }

  @Override
  public Duration longestSilence() {
    return Duration.ofSeconds(12);
  }

  @Override
  public Decoder decoder(Sink sink) {
    return new AsciiDecoder(sink);
  }

  @Override
  public Speaker speaker(Simulator simulator, long startS) {
    return new Speaker() {
      @Override
      public byte[] speak(long second) {
        String block =
            String.format(
                Locale.ROOT,
                "%8.1f|%8.1f|    0000|%8.1f|%8.1f|%8.1f|%8.1f|       0|00000000|",
                0.0,
                25 - 12 * simulator.truth((double) second).depth(),
                BisNumerics.simulatedBis(simulator, second),
                60.0,
                28.0,
                100.0);
        return (second % 5 != 0
                ? ""
                : time(second) + "|10|27|On|None|Off|Off|No|" + block.repeat(3) + "\r\n\0")
            .getBytes(US_ASCII);
      }

      @Override
      public byte[] hear(byte[] bytes) {
        String asked = new String(bytes, US_ASCII);
        return ((asked.contains("V") ? "VERSION|" + time(0) + "|0|0|0|0|0|0|SIMULATED|\r\n\0" : "")
                + (asked.contains("D") ? HEADER : ""))
            .getBytes(US_ASCII);
      }

      private String time(long second) {
        return AsciiDecoder.TIME.format(
            LocalDateTime.ofEpochSecond(startS + second, 0, ZoneOffset.UTC));
      }
    };
  }
}
