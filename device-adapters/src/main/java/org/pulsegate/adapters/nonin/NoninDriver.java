package org.pulsegate.adapters.nonin;

import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.List;
import org.pulsegate.adapters.driver.Decoder;
import org.pulsegate.adapters.driver.Driver;
import org.pulsegate.adapters.driver.Line;
import org.pulsegate.adapters.driver.Sink;
import org.pulsegate.adapters.driver.Speaker;
import org.pulsegate.adapters.simulator.Simulator;
import org.pulsegate.computation.signal.Signal;

/** The Onyx II 9560, WristOx2 3150, Xpod and OEM III. The simulator speaks format 7. */
public final class NoninDriver implements Driver {
  private static final int PLETH_MIDDLE = 20_000;
  private static final int PLETH_PER_UNIT = 12_000;

  @Override
  public String protocol() {
    return "nonin";
  }

  @Override
  public String manufacturer() {
    return "Nonin";
  }

  @Override
  public String model() {
    return "Pulse oximeter";
  }

  @Override
  public List<Line> lines() {
    return List.of(Line.plain(9600));
  }

  /** Format 8 is believed only after six frames, a second apart. */
  @Override
  public Duration longestSilence() {
    return Duration.ofSeconds(8);
  }

  @Override
  public Decoder decoder(Sink sink) {
    return new NoninDecoder(sink);
  }

  @Override
  public Speaker speaker(Simulator simulator, long startS) {
    return second -> speak(simulator, second);
  }

  private static byte[] speak(Simulator simulator, long second) {
    int pulse = (int) simulator.value(Signal.PULSE_RATE, (double) second);
    int[] slots = {pulse >> 7, pulse & 0x7f, (int) simulator.value(Signal.SPO2, (double) second)};
    ByteBuffer bytes = ByteBuffer.allocate(NoninDecoder.FRAME_HZ * NoninDecoder.FRAME_BYTES);
    for (int i = 0; i < NoninDecoder.FRAME_HZ; i++) {
      int frame = i % NoninDecoder.PACKET_FRAMES;
      int status = frame == 0 ? 0x81 : 0x80;
      int pleth =
          PLETH_MIDDLE
              + (int)
                  (PLETH_PER_UNIT
                      * simulator.value(Signal.PPG, second + (double) i / NoninDecoder.FRAME_HZ));
      int slot = frame < slots.length ? slots[frame] : 0;
      bytes
          .put((byte) status)
          .putShort((short) pleth)
          .put((byte) slot)
          .put((byte) (status + (pleth >> 8) + pleth + slot));
    }
    return bytes.array();
  }
}
