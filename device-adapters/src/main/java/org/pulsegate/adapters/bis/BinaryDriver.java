package org.pulsegate.adapters.bis;

import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.time.Duration;
import java.util.List;
import org.pulsegate.adapters.driver.Decoder;
import org.pulsegate.adapters.driver.Driver;
import org.pulsegate.adapters.driver.Line;
import org.pulsegate.adapters.driver.Sink;
import org.pulsegate.adapters.driver.Speaker;
import org.pulsegate.adapters.simulator.Simulator;
import org.pulsegate.computation.signal.Signal;

/** An A-2000 whose menu says Binary, or a VISTA's Legacy Binary. */
public final class BinaryDriver implements Driver {
  private static final int COUNTS_PER_UV = 20;
  private static final int PACKETS_PER_S = 8;

  @Override
  public String protocol() {
    return BisNumerics.PROTOCOL;
  }

  @Override
  public String variant() {
    return "bis-binary";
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
    return List.of(Line.plain(57_600));
  }

  @Override
  public Duration longestSilence() {
    return Duration.ofSeconds(3);
  }

  @Override
  public Decoder decoder(Sink sink) {
    return new BinaryDecoder(sink);
  }

  @Override
  public Speaker speaker(Simulator simulator, long startS) {
    return new Monitor(simulator);
  }

  /** Sends each kind of data only while it is asked for. */
  private static final class Monitor implements Speaker {
    private final Simulator simulator;
    private final Packets packets = new Packets((id, payload) -> obey(id), bytes -> {});
    private boolean eeg;
    private boolean numerics;
    private int sent;

    Monitor(Simulator simulator) {
      this.simulator = simulator;
    }

    @Override
    public byte[] hear(byte[] bytes) {
      for (byte value : bytes) {
        packets.take(value);
      }
      return new byte[0];
    }

    @Override
    public byte[] speak(long second) {
      ByteArrayOutputStream out = new ByteArrayOutputStream();
      if (numerics) {
        ByteBuffer payload =
            ByteBuffer.allocate(BinaryDecoder.NUMERICS_BYTES).order(ByteOrder.LITTLE_ENDIAN);
        payload
            .putInt(8, 1)
            .putInt(12, COUNTS_PER_UV)
            .putInt(20, 1)
            .position(BinaryDecoder.COMBINED);
        payload
            .putShort((short) 0)
            .putShort((short) 1500)
            .putShort((short) 0)
            .putShort((short) Math.round(10 * BisNumerics.simulatedBis(simulator, second)));
        payload.putInt(0).putShort((short) 6000).putShort((short) 2800).putInt(1000);
        out.writeBytes(Packets.encode(Packets.NUMERICS, sent++, payload.array()));
      }
      int samples = BinaryDecoder.RATE_HZ / PACKETS_PER_S;
      for (int packet = 0; eeg && packet < PACKETS_PER_S; packet++) {
        ByteBuffer payload = ByteBuffer.allocate(4 + 4 * samples).order(ByteOrder.LITTLE_ENDIAN);
        payload.putShort((short) 2).putShort((short) BinaryDecoder.RATE_HZ);
        for (int i = 0; i < samples; i++) {
          double uv =
              simulator.value(
                  Signal.EEG, second + (double) (packet * samples + i) / BinaryDecoder.RATE_HZ);
          payload
              .putShort((short) Math.round(COUNTS_PER_UV * uv))
              .putShort((short) Math.round(COUNTS_PER_UV * uv / 2));
        }
        out.writeBytes(Packets.encode(Packets.RAW_EEG, sent++, payload.array()));
      }
      return out.toByteArray();
    }

    private void obey(int id) {
      eeg = id == Packets.EEG_ON || (eeg && id != Packets.EEG_OFF);
      numerics = id == Packets.NUMERICS_ON || (numerics && id != Packets.NUMERICS_OFF);
    }
  }
}
