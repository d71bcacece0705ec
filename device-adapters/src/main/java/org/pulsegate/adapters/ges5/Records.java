package org.pulsegate.adapters.ges5;

import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.IntConsumer;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The frames of the interface, and the records and subrecords in them. All is little-endian. */
final class Records {
  static final String PROTOCOL = "ge-s5";
  static final int NUMERICS = 0;
  static final int WAVES = 1;
  static final int ALARMS = 4;
  static final int END_OF_LIST = 0xff;

  private static final int HEADER = 40;
  private static final int LONGEST = 1490;
  private static final int FLAG = 0x7e;
  private static final int ESCAPE = 0x7d;
  private static final int MOST_SUBRECORDS = 8;

  /** The data run from the subrecord's start to the end of the record. */
  record Subrecord(int type, ByteBuffer data) {}

  /** The time is in seconds on the monitor's clock. */
  record Content(int level, long timeS, int mainType, List<Subrecord> subrecords) {}

  private final byte[] held = new byte[LONGEST + 1];
  private final Consumer<Content> listener;
  private final IntConsumer rejected;
  private int length;
  private int wireBytes;
  private boolean escaped;

  Records(Consumer<Content> listener, IntConsumer rejected) {
    this.listener = listener;
    this.rejected = rejected;
  }

  static ByteBuffer buffer(int bytes) {
    return ByteBuffer.allocate(bytes).order(ByteOrder.LITTLE_ENDIAN);
  }

  static byte[] frame(Content record) {
    ByteBuffer bytes =
        ByteBuffer.allocate(
            HEADER + record.subrecords().stream().mapToInt(sub -> sub.data().limit()).sum() + 1);
    bytes.order(ByteOrder.LITTLE_ENDIAN);
    bytes
        .putShort(0, (short) (bytes.limit() - 1))
        .put(3, (byte) record.level())
        .putInt(6, (int) record.timeS())
        .putShort(14, (short) record.mainType());
    bytes.position(HEADER);
    int slot = 16;
    for (Subrecord sub : record.subrecords()) {
      bytes
          .putShort(slot, (short) (bytes.position() - HEADER))
          .put(slot + 2, (byte) sub.type())
          .put(sub.data().rewind());
      slot += 3;
    }
    if (slot < HEADER) {
      bytes.put(slot + 2, (byte) END_OF_LIST);
    }
    bytes.put(sum(bytes.array(), bytes.position()));
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    out.write(FLAG);
    for (byte value : bytes.array()) {
      out.writeBytes(
          value == FLAG || value == ESCAPE
              ? new byte[] {ESCAPE, (byte) (value & ~0x20)}
              : new byte[] {value});
    }
    out.write(FLAG);
    return out.toByteArray();
  }

  void take(int value) {
    if (value == FLAG) {
      end();
    } else if (length == held.length || wireBytes > 2 * held.length) {
      // Too long for a record. Counted now, since a flag may never come.
      rejected.accept(wireBytes + 1);
      wireBytes = 0;
      length = held.length;
      escaped = true;
    } else {
      wireBytes++;
      if (value != ESCAPE) {
        held[length++] = (byte) (escaped ? value | 0x20 : value);
      }
      escaped = value == ESCAPE;
    }
  }

  void end() {
    Content record =
        length > HEADER && !escaped
            ? parse(ByteBuffer.wrap(held, 0, length - 1).order(ByteOrder.LITTLE_ENDIAN))
            : null;
    if (record != null) {
      listener.accept(record);
    } else {
      rejected.accept(wireBytes);
    }
    length = 0;
    wireBytes = 0;
    escaped = false;
  }

  private @Nullable Content parse(ByteBuffer bytes) {
    if (bytes.getShort(0) != bytes.limit() || sum(held, bytes.limit()) != held[bytes.limit()]) {
      return null;
    }
    List<Subrecord> subrecords = new ArrayList<>();
    for (int i = 0; i < MOST_SUBRECORDS && bytes.get(18 + 3 * i) != (byte) END_OF_LIST; i++) {
      int from = HEADER + Short.toUnsignedInt(bytes.getShort(16 + 3 * i));
      if (from > bytes.limit()) {
        return null;
      }
      subrecords.add(
          new Subrecord(
              bytes.get(18 + 3 * i),
              bytes.slice(from, bytes.limit() - from).order(ByteOrder.LITTLE_ENDIAN)));
    }
    return new Content(
        bytes.get(3), Integer.toUnsignedLong(bytes.getInt(6)), bytes.getShort(14), subrecords);
  }

  private static byte sum(byte[] bytes, int end) {
    return (byte) IntStream.range(0, end).map(i -> bytes[i]).sum();
  }
}
