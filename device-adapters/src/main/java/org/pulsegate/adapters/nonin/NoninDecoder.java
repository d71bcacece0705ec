package org.pulsegate.adapters.nonin;

import java.util.List;
import org.jspecify.annotations.Nullable;
import org.pulsegate.adapters.driver.Alarm;
import org.pulsegate.adapters.driver.Decoder;
import org.pulsegate.adapters.driver.Identity;
import org.pulsegate.adapters.driver.Sink;
import org.pulsegate.computation.signal.Channel;
import org.pulsegate.computation.signal.Chunk;
import org.pulsegate.computation.signal.Signal;

/**
 * Decodes formats 2, 7 and 8, told apart by their frames. One checksum proves little here, so a
 * packet of format 2 or 7 counts only if all its 25 frames are good. Format 8 has no checksum at
 * all, so a frame counts only in a run of them.
 */
final class NoninDecoder extends Decoder {
  static final int FRAME_HZ = 75;
  static final int FRAME_BYTES = 5;
  static final int PACKET_FRAMES = 25;

  private static final int PACKET_BYTES = FRAME_BYTES * PACKET_FRAMES;
  private static final int DISPLAY_BYTES = 4;
  private static final int DISPLAY_RUN = 6;
  private static final int NO_PULSE = 511;
  private static final int NO_SPO2 = 127;
  private static final long WAKE_UP_MS = 1500;

  /** For the 9560, which leaves the factory not streaming, and for the 3150. */
  private static final List<String> CHOOSE_FORMAT_7 =
      List.of("02 70 02 02 07 03", "02 70 04 02 07 21 9e 03");

  private static final int SERIAL_CHARACTERS = 9;
  private static final int SYNC = 0x01;
  private static final int SENSOR_ALARM = 0x08;
  private static final int ARTIFACT_OR_OUT_OF_TRACK = 0x30;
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

  private final int[] held = new int[PACKET_BYTES];
  private int heldCount;
  private @Nullable Format format;
  private long skipped;
  private int wakeUps;

  NoninDecoder(Sink sink) {
    super(sink);
  }

  @Override
  protected void take(int value) {
    held[heldCount++] = value;
    boolean moved = true;
    while (moved && heldCount > 0) {
      moved = step();
    }
  }

  @Override
  public void end() {
    if (format == Format.EIGHT && skipped == 0 && heldCount == DISPLAY_BYTES) {
      takePacket(Format.EIGHT);
    }
    reject(heldCount);
    heldCount = 0;
  }

  /** A device keeps the format that it is given, so one that streams is asked only who it is. */
  @Override
  protected List<byte[]> due() {
    if (msSinceByte() > WAKE_UP_MS && every("format", WAKE_UP_MS)) {
      return List.of(hex(CHOOSE_FORMAT_7.get(wakeUps++ % CHOOSE_FORMAT_7.size())));
    }
    return frames() > 0 && every("serial", Long.MAX_VALUE)
        ? List.of(hex("02 74 02 02 02 03"))
        : List.of();
  }

  /** Takes a packet or drops a byte from the front; false if only more bytes can tell which. */
  private boolean step() {
    Fit answer = fitsSerialNumber();
    if (answer == Fit.YES) {
      sink.identity(new Identity("", new String(held, 4, SERIAL_CHARACTERS), ""));
      drop(held[2] + 4);
      return true;
    }
    boolean undecided = answer == Fit.TOO_SOON;
    for (Format candidate : Format.values()) {
      Fit fit = candidate == Format.EIGHT ? fitsDisplay() : fitsPacket(candidate);
      if (fit == Fit.YES) {
        takePacket(candidate);
        return true;
      }
      undecided |= fit == Fit.TOO_SOON;
    }
    if (!undecided) {
      drop(1);
      skipped++;
      reject(1);
    }
    return !undecided;
  }

  private Fit fitsSerialNumber() {
    if (held[0] != 0x02
        || (heldCount > 1 && held[1] != 0xf4)
        || (heldCount > 2 && (held[2] <= SERIAL_CHARACTERS || held[2] > 32))) {
      return Fit.NO;
    }
    if (heldCount < 3 || heldCount < held[2] + 4) {
      return Fit.TOO_SOON;
    }
    return held[held[2] + 3] == 0x03 && new String(held, 4, SERIAL_CHARACTERS).matches("[ -~]+")
        ? Fit.YES
        : Fit.NO;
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

  private void takePacket(Format found) {
    long lost = found == format ? Math.round((double) skipped / found.bytes) : 0;
    for (int i = 0; i < Math.min(lost, LONGEST_FILL); i++) {
      emit(found, false, false);
    }
    // Display values stay frozen after the finger leaves, so the alarm bits decide, not the values.
    int status =
        found == Format.EIGHT
            ? (held[0] & UNPLUGGED)
                | (held[3] & SENSOR_ALARM)
                | ((held[0] & 0x24) == 0 ? 0 : ARTIFACT_OR_OUT_OF_TRACK)
            : 0;
    for (int at = found == Format.TWO ? 1 : 0;
        found != Format.EIGHT && at < PACKET_BYTES;
        at += FRAME_BYTES) {
      status |= held[at];
    }
    boolean off = (status & (UNPLUGGED | SENSOR_ALARM)) != 0;
    emit(found, !off, !off && (status & ARTIFACT_OR_OUT_OF_TRACK) != 0);
    sink.alarms("sensor", off ? List.of(Alarm.sensorOff(Signal.SPO2)) : List.of());
    if (found == Format.EIGHT) {
      sink.alarms(
          "battery",
          (held[3] & 1) == 0
              ? List.of()
              : List.of(Alarm.technical("nonin", "low-battery", "Low battery")));
    } else if (found != format) {
      sink.identity(new Identity("", "", Integer.toString(held[3 * FRAME_BYTES + 3])));
    }
    countFrame();
    format = found;
    skipped = 0;
    drop(found.bytes);
  }

  private void emit(Format found, boolean usable, boolean doubtful) {
    boolean display = found == Format.EIGHT;
    for (int at = 0; !display && at < PACKET_BYTES; at += FRAME_BYTES) {
      int pleth = found == Format.TWO ? held[at + 2] << 8 : held[at + 1] << 8 | held[at + 2];
      sink.sample(PLETH, usable ? pleth : Chunk.MISSING);
    }
    // The high byte of the pulse rate weighs 128, not 256.
    int pulse = (held[display ? 0 : 3] & 3) << 7 | (held[display ? 1 : FRAME_BYTES + 3] & 0x7f);
    int spo2 = held[display ? 2 : 2 * FRAME_BYTES + 3] & 0x7f;
    sink.sample(
        new Channel(Signal.PULSE_RATE, found.perSecond, 1, 0).doubted(doubtful),
        usable && pulse != NO_PULSE ? pulse : Chunk.MISSING);
    sink.sample(
        new Channel(Signal.SPO2, found.perSecond, 1, 0).doubted(doubtful),
        usable && spo2 != NO_SPO2 ? spo2 : Chunk.MISSING);
  }

  private void drop(int bytes) {
    heldCount -= bytes;
    System.arraycopy(held, bytes, held, 0, heldCount);
  }
}
