package org.pulsegate.adapters.ges5;

import java.time.Duration;
import java.util.List;
import org.pulsegate.adapters.driver.Decoder;
import org.pulsegate.adapters.driver.Driver;
import org.pulsegate.adapters.driver.Line;
import org.pulsegate.adapters.driver.Sink;
import org.pulsegate.adapters.driver.Speaker;
import org.pulsegate.adapters.simulator.Simulator;

/** AS/3, CS/3, S/5, Cardiocap/5, B20 to B40, B105 and B125, and CARESCAPE B450 to B850. */
public final class S5Driver implements Driver {
  @Override
  public String protocol() {
    return Records.PROTOCOL;
  }

  @Override
  public String manufacturer() {
    return "GE HealthCare";
  }

  @Override
  public String model() {
    return "Patient monitor";
  }

  @Override
  public List<Line> lines() {
    return List.of(
        new Line(19_200, Line.Parity.EVEN, true), new Line(115_200, Line.Parity.EVEN, true));
  }

  /** With no wave to send, there is a record only every 5 s. */
  @Override
  public Duration longestSilence() {
    return Duration.ofSeconds(16);
  }

  @Override
  public Decoder decoder(Sink sink) {
    return new S5Decoder(sink);
  }

  @Override
  public Speaker speaker(Simulator simulator, long startS) {
    return new S5Speaker(simulator, startS);
  }
}
