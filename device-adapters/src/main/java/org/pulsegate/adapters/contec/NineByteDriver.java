package org.pulsegate.adapters.contec;

import java.io.ByteArrayOutputStream;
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

/** CMS50D+ from firmware 4.6, newer CMS50E, EW and FW, and the Pulox PO-250. */
public final class NineByteDriver implements Driver {
  /** Without a keep-alive, the stream ends after this long. */
  private static final int PATIENCE_S = 30;

  @Override
  public String protocol() {
    return "contec";
  }

  @Override
  public String variant() {
    return "contec-9";
  }

  @Override
  public String manufacturer() {
    return "Contec";
  }

  @Override
  public String model() {
    return "CMS50";
  }

  @Override
  public List<Line> lines() {
    return List.of(Line.plain(115_200));
  }

  @Override
  public Duration longestSilence() {
    return Duration.ofSeconds(3);
  }

  @Override
  public Decoder decoder(Sink sink) {
    return new NineByteDecoder(sink);
  }

  @Override
  public Speaker speaker(Simulator simulator, long startS) {
    return new Speaker() {
      private int lastThree;
      private int leftS;

      @Override
      public byte[] hear(byte[] bytes) {
        ByteArrayOutputStream answers = new ByteArrayOutputStream();
        for (byte value : bytes) {
          lastThree = (lastThree << 8 | Byte.toUnsignedInt(value)) & 0xffffff;
          switch (lastThree ^ 0x7d8100) {
            case NineByteDecoder.START -> leftS = PATIENCE_S;
            case NineByteDecoder.STILL_HERE -> leftS = leftS > 0 ? PATIENCE_S : 0;
            case NineByteDecoder.STOP -> leftS = 0;
            case NineByteDecoder.ASK_MODEL ->
                answers.writeBytes(pack(NineByteDecoder.MODEL, 0, 'C', 'M', 'S', '5', '0', 'E'));
            default -> {}
          }
        }
        return answers.toByteArray();
      }

      @Override
      public byte[] speak(long second) {
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        int pulse = (int) simulator.value(Signal.PULSE_RATE, (double) second);
        int spo2 = (int) simulator.value(Signal.SPO2, (double) second);
        for (int i = 0; leftS > 0 && i < NineByteDecoder.RATE_HZ; i++) {
          int pleth =
              OximeterStream.simulatedPleth(
                  simulator, second + (double) i / NineByteDecoder.RATE_HZ);
          out.writeBytes(
              pack(NineByteDecoder.LIVE, 4, pleth, 0x10 | pleth / 8, pulse, spo2, 0xff, 0xff));
        }
        leftS = Math.max(0, leftS - 1);
        return out.toByteArray();
      }
    };
  }

  private static byte[] pack(int type, int... data) {
    byte[] packet = new byte[NineByteDecoder.BYTES];
    packet[0] = (byte) type;
    int high = 0x80;
    for (int i = 0; i < data.length; i++) {
      high |= data[i] >> 7 << i;
      packet[i + 2] = (byte) (data[i] | 0x80);
    }
    packet[1] = (byte) high;
    return packet;
  }
}
