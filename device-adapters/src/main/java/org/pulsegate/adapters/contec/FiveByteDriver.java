package org.pulsegate.adapters.contec;

import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.List;
import org.pulsegate.adapters.driver.Decoder;
import org.pulsegate.adapters.driver.Driver;
import org.pulsegate.adapters.driver.Line;
import org.pulsegate.adapters.driver.OximeterStream;
import org.pulsegate.adapters.driver.Sink;
import org.pulsegate.adapters.driver.Speaker;
import org.pulsegate.adapters.simulator.Simulator;
import org.pulsegate.computation.signal.Signal;

/** The two oximeter protocols that stream five-byte packets unasked. */
public enum FiveByteDriver implements Driver {
  /** Older CMS50D+ and CMS50E. Sending anything to them can start a download of stored data. */
  CONTEC(60),
  /** The BerryMed BM1000 family. */
  BCI(100);

  private final int rateHz;

  FiveByteDriver(int rateHz) {
    this.rateHz = rateHz;
  }

  /** Packets a second: on a line that ignores its speed, all that tells the two apart. */
  public int rateHz() {
    return rateHz;
  }

  @Override
  public String protocol() {
    return this == BCI ? "bci" : "contec";
  }

  @Override
  public String variant() {
    return this == BCI ? "bci" : "contec-5";
  }

  @Override
  public String manufacturer() {
    return this == BCI ? "" : "Contec";
  }

  @Override
  public String model() {
    return this == BCI ? "Pulse oximeter, BCI protocol" : "CMS50";
  }

  @Override
  public List<Line> lines() {
    return this == BCI
        ? List.of(Line.plain(115_200))
        : List.of(new Line(19_200, Line.Parity.ODD, false), new Line(4800, Line.Parity.ODD, false));
  }

  @Override
  public Duration longestSilence() {
    return Duration.ofSeconds(2);
  }

  @Override
  public Decoder decoder(Sink sink) {
    return new FiveByteDecoder(sink, this == BCI, rateHz);
  }

  @Override
  public Speaker speaker(Simulator simulator, long startS) {
    return second -> {
      int pulse = (int) simulator.value(Signal.PULSE_RATE, (double) second);
      int spo2 = (int) simulator.value(Signal.SPO2, (double) second);
      ByteBuffer bytes = ByteBuffer.allocate(rateHz * FiveByteDecoder.BYTES);
      for (int i = 0; i < rateHz; i++) {
        int pleth = OximeterStream.simulatedPleth(simulator, second + (double) i / rateHz);
        bytes
            .put((byte) 0x85)
            .put((byte) pleth)
            .put((byte) (1 + pleth / 8 + (pulse & 0x80) / 2))
            .put((byte) (pulse & 0x7f))
            .put((byte) spo2);
      }
      return bytes.array();
    };
  }
}
