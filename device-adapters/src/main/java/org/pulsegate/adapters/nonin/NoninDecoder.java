package org.pulsegate.adapters.nonin;

import org.jspecify.annotations.Nullable;
import org.pulsegate.adapters.driver.Decoder;
import org.pulsegate.computation.signal.Channel;
import org.pulsegate.computation.signal.Chunk;
import org.pulsegate.computation.signal.Signal;

/**
 * Decodes formats 2, 7 and 8, told apart by their frames. One checksum proves little here, so a
 * packet of format 2 or 7 counts only if all its 25 frames are good. Format 8 has no checksum at
 * all, so a frame counts only in a run of them.
 */
final class NoninDecoder implements Decoder {
  static final int FRAME_HZ = 75;
  static final int FRAME_BYTES = 5;
  static final int PACKET_FRAMES = 25;

  private static final int PACKET_BYTES = FRAME_BYTES * PACKET_FRAMES;
  private static final int DISPLAY_BYTES = 4;
  private static final int DISPLAY_RUN = 6;
  private static final int NO_PULSE = 511;
  private static final int NO_SPO2 = 127;
  private static final int SYNC = 0x01;
  private static final int SENSOR_ALARM = 0x08;
  private static final int UNPLUGGED = 0x40;

  /** More lost packets than this are left to the clock to record as a gap. */
  private static final int LONGEST_FILL = 9;

  private static final Channel PLETH = new Channel(Signal.PPG, FRAME_HZ, 65_536, 0);

  private enum Format {
    TWO(PACKET_BYTES, 3),
    SEVEN(PACKET_BYTES, 3),
    EIGHT(DISPLAY_BYTES, 1);

    final int bytes;
    final int perSecond;

    Format(int bytes, int perSecond) {
      this.bytes = bytes;
      this.perSecond = perSecond;
    }
  }

  private enum Fit {
    YES,
    NO,
    TOO_SOON
  }

  private final Sink sink;
  private final int[] held = new int[PACKET_BYTES];
  private int heldCount;
  private @Nullable Format format;
  private long skipped;
  private long rejected;

  NoninDecoder(Sink sink) {
    this.sink = sink;
  }

  @Override
  public void accept(byte[] bytes, int length) {
    for (int i = 0; i < length; i++) {
      held[heldCount++] = Byte.toUnsignedInt(bytes[i]);
      boolean moved = true;
      while (moved && heldCount > 0) {
        moved = step();
      }
    }
  }

  @Override
  public long rejectedBytes() {
    return rejected;
  }

  /** Takes a packet or drops a byte from the front; false if only more bytes can tell which. */
  private boolean step() {
    boolean undecided = false;
    for (Format candidate : Format.values()) {
      Fit fit = candidate == Format.EIGHT ? fitsDisplay() : fitsPacket(candidate);
      if (fit == Fit.YES) {
        take(candidate);
        return true;
      }
      undecided |= fit == Fit.TOO_SOON;
    }
    if (!undecided) {
      drop(1);
      skipped++;
      rejected++;
    }
    return !undecided;
  }

  private Fit fitsPacket(Format candidate) {
    for (int at = 0; at < PACKET_BYTES; at += FRAME_BYTES) {
      if (at + FRAME_BYTES > heldCount) {
        return Fit.TOO_SOON;
      }
      int status = held[candidate == Format.TWO ? at + 1 : at];
      boolean framed =
          (candidate != Format.TWO || held[at] == 1)
              && status >= 0x80
              && ((status & SYNC) != 0) == (at == 0);
      if (!framed
          || ((held[at] + held[at + 1] + held[at + 2] + held[at + 3]) & 0xff) != held[at + 4]) {
        return Fit.NO;
      }
    }
    return Fit.YES;
  }

  /** In a run, the next frame's first byte must confirm that no byte was lost or added. */
  private Fit fitsDisplay() {
    int needed =
        format == Format.EIGHT && skipped == 0 ? DISPLAY_BYTES + 1 : DISPLAY_RUN * DISPLAY_BYTES;
    for (int at = 0; at < needed; at++) {
      if (at == heldCount) {
        return Fit.TOO_SOON;
      }
      boolean impossibleSpo2 = at % DISPLAY_BYTES == 2 && held[at] > 100 && held[at] != NO_SPO2;
      if ((held[at] >= 0x80) != (at % DISPLAY_BYTES == 0) || impossibleSpo2) {
        return Fit.NO;
      }
    }
    return Fit.YES;
  }

  private void take(Format found) {
    long lost = found == format ? Math.round((double) skipped / found.bytes) : 0;
    for (int i = 0; i < Math.min(lost, LONGEST_FILL); i++) {
      emit(found, false);
    }
    // Display values stay frozen after the finger leaves, so the alarm bits decide, not the values.
    int alarms = found == Format.EIGHT ? (held[0] & UNPLUGGED) | (held[3] & SENSOR_ALARM) : 0;
    for (int at = found == Format.TWO ? 1 : 0;
        found != Format.EIGHT && at < PACKET_BYTES;
        at += FRAME_BYTES) {
      alarms |= held[at] & (UNPLUGGED | SENSOR_ALARM);
    }
    emit(found, alarms == 0);
    format = found;
    skipped = 0;
    drop(found.bytes);
  }

  private void emit(Format found, boolean usable) {
    boolean display = found == Format.EIGHT;
    for (int at = 0; !display && at < PACKET_BYTES; at += FRAME_BYTES) {
      int pleth = found == Format.TWO ? held[at + 2] << 8 : held[at + 1] << 8 | held[at + 2];
      sink.sample(PLETH, usable ? pleth : Chunk.MISSING);
    }
    // The high byte of the pulse rate weighs 128, not 256.
    int pulse = (held[display ? 0 : 3] & 3) << 7 | (held[display ? 1 : FRAME_BYTES + 3] & 0x7f);
    int spo2 = held[display ? 2 : 2 * FRAME_BYTES + 3] & 0x7f;
    sink.sample(
        new Channel(Signal.PULSE_RATE, found.perSecond, 1, 0),
        usable && pulse != NO_PULSE ? pulse : Chunk.MISSING);
    sink.sample(
        new Channel(Signal.SPO2, found.perSecond, 1, 0),
        usable && spo2 != NO_SPO2 ? spo2 : Chunk.MISSING);
  }

  private void drop(int bytes) {
    heldCount -= bytes;
    System.arraycopy(held, bytes, held, 0, heldCount);
  }
}
