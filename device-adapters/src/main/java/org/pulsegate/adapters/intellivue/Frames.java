package org.pulsegate.adapters.intellivue;

import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.function.Consumer;
import java.util.function.IntConsumer;

/** The serial frames around messages, each with a CRC. */
final class Frames {
  private static final int START = 0xc0;
  private static final int END = 0xc1;
  private static final int ESCAPE = 0x7d;
  private static final short HEADER = 0x1101;
  private static final int OVERHEAD = 6;

  /** We offer 1456 bytes a message. */
  private static final int LONGEST = 2048;

  private final byte[] held = new byte[LONGEST];
  private final Consumer<ByteBuffer> listener;
  private final IntConsumer rejected;
  private int length;
  private int wireBytes;
  private boolean escaped;

  Frames(Consumer<ByteBuffer> listener, IntConsumer rejected) {
    this.listener = listener;
    this.rejected = rejected;
  }

  static byte[] frame(byte[] message) {
    ByteBuffer bytes =
        ByteBuffer.allocate(message.length + OVERHEAD)
            .putShort(HEADER)
            .putShort((short) message.length)
            .put(message);
    bytes.putShort(Short.reverseBytes(crc(bytes.array(), bytes.position())));
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    out.write(START);
    for (byte value : bytes.array()) {
      boolean special = value == (byte) START || value == (byte) END || value == ESCAPE;
      out.writeBytes(special ? new byte[] {ESCAPE, (byte) (value ^ 0x20)} : new byte[] {value});
    }
    out.write(END);
    return out.toByteArray();
  }

  void take(int value) {
    if (value == START) {
      end();
      wireBytes = 1;
      return;
    }
    wireBytes++;
    if (value == END && isValid()) {
      listener.accept(ByteBuffer.wrap(Arrays.copyOfRange(held, 4, length - 2)));
      wireBytes = 0;
      end();
    } else if (value == END || wireBytes == 1 || wireBytes > 2 * LONGEST || length == LONGEST) {
      end();
    } else {
      if (value != ESCAPE) {
        held[length++] = (byte) (escaped ? value ^ 0x20 : value);
      }
      escaped = value == ESCAPE;
    }
  }

  void end() {
    rejected.accept(wireBytes);
    wireBytes = 0;
    length = 0;
    escaped = false;
  }

  private boolean isValid() {
    ByteBuffer bytes = ByteBuffer.wrap(held);
    return !escaped
        && length > OVERHEAD
        && bytes.getShort(0) == HEADER
        && bytes.getShort(2) == length - OVERHEAD
        && Short.reverseBytes(bytes.getShort(length - 2)) == crc(held, length - 2);
  }

  /** CRC-16/X-25. */
  private static short crc(byte[] bytes, int end) {
    int crc = 0xffff;
    for (int i = 0; i < end; i++) {
      crc ^= Byte.toUnsignedInt(bytes[i]);
      for (int bit = 0; bit < 8; bit++) {
        crc = crc >> 1 ^ ((crc & 1) == 0 ? 0 : 0x8408);
      }
    }
    return (short) ~crc;
  }
}
