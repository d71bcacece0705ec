package org.pulsegate.adapters.driver;

import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;

/**
 * Our side of one connection to a device. It takes the bytes in any pieces, knows nothing of ports
 * or clocks, holds a bounded number of bytes, and finds its place again after noise. Not
 * thread-safe.
 */
public abstract class Decoder {
  protected final Sink sink;

  private final Map<String, Long> askedMs = new HashMap<>();
  private long frames;
  private long rejectedBytes;
  private long rejectedFrames;
  private boolean rejecting;
  private long nowMs;
  private long lastFrameMs;
  private long lastByteMs;

  protected Decoder(Sink sink) {
    this.sink = sink;
  }

  public final void accept(byte[] bytes, int length) {
    lastByteMs = length > 0 ? nowMs : lastByteMs;
    for (int i = 0; i < length; i++) {
      take(Byte.toUnsignedInt(bytes[i]));
    }
  }

  /** Says that no more bytes will come, so that what is held is either used or counted. */
  public abstract void end();

  /**
   * What is to be sent to the device now. Ask several times a second, with the connection's age.
   */
  public final List<byte[]> requests(long ageMs) {
    nowMs = ageMs;
    return due();
  }

  /** What is to be sent before the connection is closed. */
  public List<byte[]> farewell() {
    return List.of();
  }

  /** How many valid frames there have been. */
  public final long frames() {
    return frames;
  }

  /** How many bytes so far were not part of a valid frame. */
  public final long rejectedBytes() {
    return rejectedBytes;
  }

  /**
   * How many times valid frames were followed by bytes that are in none. Damaged frames in a row
   * cannot be told apart, and count as one.
   */
  public final long rejectedFrames() {
    return rejectedFrames;
  }

  protected abstract void take(int value);

  /** The handshake and the keep-alive. */
  protected List<byte[]> due() {
    return List.of();
  }

  protected final void countFrame() {
    frames++;
    rejecting = false;
    lastFrameMs = nowMs;
  }

  protected final void reject(int bytes) {
    rejectedBytes += bytes;
    // A connection begins in the middle of a frame, which is no damage.
    if (bytes > 0 && frames > 0 && !rejecting) {
      rejectedFrames++;
      rejecting = true;
    }
  }

  protected final long nowMs() {
    return nowMs;
  }

  protected final long msSinceFrame() {
    return nowMs - lastFrameMs;
  }

  protected final long msSinceByte() {
    return nowMs - lastByteMs;
  }

  /** True at the first call for a name, and then whenever a period has passed since it last was. */
  protected final boolean every(String name, long periodMs) {
    Long lastMs = askedMs.get(name);
    boolean due = lastMs == null || nowMs - lastMs >= periodMs;
    if (due) {
      askedMs.put(name, nowMs);
    }
    return due;
  }

  protected static byte[] hex(String bytes) {
    return HexFormat.of().parseHex(bytes.replace(" ", ""));
  }
}
