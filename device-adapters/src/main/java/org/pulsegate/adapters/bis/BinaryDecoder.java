package org.pulsegate.adapters.bis;

import java.math.BigDecimal;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BiFunction;
import org.pulsegate.adapters.driver.Decoder;
import org.pulsegate.adapters.driver.Sink;
import org.pulsegate.computation.signal.Channel;
import org.pulsegate.computation.signal.Chunk;
import org.pulsegate.computation.signal.DeviceCode;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;

/** Numerics once a second, and the raw EEG. */
final class BinaryDecoder extends Decoder {
  static final int RATE_HZ = 128;
  static final int NUMERICS_BYTES = 120;
  static final int COMBINED = 96;

  private static final long PATIENCE_MS = 5000;

  /** What is known of the gain until the first numerics give it. */
  private static final double USUAL_COUNTS_PER_UV = 20;

  private final Packets packets = new Packets(this::message, this::reject);
  private double countsPerUv = Double.NaN;
  private double offset;
  private boolean usable;
  private long rejectedBefore;
  private long eegMs = -PATIENCE_MS;
  private long numericsMs = -PATIENCE_MS;
  private long eegUs;
  private long numericsUs = -Span.SECOND_US;
  private int sent;

  BinaryDecoder(Sink sink) {
    super(sink);
  }

  @Override
  protected void take(int value) {
    packets.take(value);
  }

  @Override
  public void end() {
    packets.end();
  }

  @Override
  protected List<byte[]> due() {
    List<byte[]> requests = new ArrayList<>();
    if (nowMs() - numericsMs >= PATIENCE_MS && every("numerics", PATIENCE_MS)) {
      requests.add(Packets.encode(Packets.NUMERICS_ON, sent++, new byte[] {0}));
    }
    if (nowMs() - eegMs >= PATIENCE_MS && every("eeg", PATIENCE_MS)) {
      requests.add(Packets.encode(Packets.EEG_ON, sent++, new byte[] {(byte) RATE_HZ, 0}));
    }
    return requests;
  }

  @Override
  public List<byte[]> farewell() {
    return List.of(
        Packets.encode(Packets.EEG_OFF, sent++, new byte[0]),
        Packets.encode(Packets.NUMERICS_OFF, sent++, new byte[0]));
  }

  private void message(int id, ByteBuffer payload) {
    countFrame();
    if (id == Packets.RAW_EEG && payload.limit() >= 4) {
      eegMs = nowMs();
      eeg(payload);
    } else if ((id == Packets.NUMERICS || id == Packets.NUMERICS_AND_SPECTRA)
        && payload.limit() >= NUMERICS_BYTES) {
      numericsMs = nowMs();
      numerics(payload);
    }
  }

  private void eeg(ByteBuffer payload) {
    int channels = payload.getShort(0);
    int rateHz = payload.getShort(2);
    if ((channels != 2 && channels != 4) || (rateHz != RATE_HZ && rateHz != 2 * RATE_HZ)) {
      reject(payload.limit());
      return;
    }
    int samples = (payload.limit() - 4) / 2 / channels;
    // A damaged packet is far likelier to have been EEG than anything else.
    long lost =
        eegUs == 0
            ? 0
            : Math.min(
                16, Math.round((rejectedBytes() - rejectedBefore) / (payload.limit() + 22.0)));
    rejectedBefore = rejectedBytes();
    boolean scaled = !Double.isNaN(countsPerUv);
    double gain = scaled ? countsPerUv : USUAL_COUNTS_PER_UV;
    for (int c = 0; c < channels; c++) {
      // With a bilateral sensor, this protocol's four channels are not to be relied on.
      Channel channel =
          c == 0 && channels == 2
              ? new Channel(Signal.EEG, rateHz, gain, offset)
              : Channel.wave(
                  DeviceCode.of(
                      BisNumerics.PROTOCOL, "EEG" + (c + 1), "EEG, channel " + (c + 1), "uV"),
                  rateHz,
                  gain,
                  offset);
      for (long i = -lost * samples; i < samples; i++) {
        sink.sample(
            channel,
            i < 0 || !scaled || !usable
                ? Chunk.MISSING
                : payload.getShort(4 + 2 * ((int) i * channels + c)));
      }
    }
    eegUs += (lost + 1) * samples * Span.SECOND_US / rateHz;
  }

  private void numerics(ByteBuffer payload) {
    if (payload.getInt(8) != 0 && payload.getInt(12) != 0 && payload.getInt(20) != 0) {
      countsPerUv = (double) payload.getInt(12) / payload.getInt(8);
      offset = (double) payload.getInt(16) / payload.getInt(20);
    }
    // There is no clock in this protocol, so a capture is timed by what it holds.
    numericsUs = Math.max(eegUs, numericsUs + Span.SECOND_US);
    sink.clock(numericsUs, false);
    BiFunction<Integer, Integer, BigDecimal> field =
        (at, decimals) -> BigDecimal.valueOf(payload.getShort(COMBINED + at), decimals);
    BisNumerics numerics =
        new BisNumerics(
            field.apply(6, 1),
            field.apply(0, 1),
            field.apply(2, 2),
            field.apply(12, 2),
            field.apply(14, 2),
            BigDecimal.valueOf(payload.getInt(COMBINED + 16), 1));
    numerics.sendTo(sink);
    usable = numerics.isUsable();
  }
}
