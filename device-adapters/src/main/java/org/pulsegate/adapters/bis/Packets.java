package org.pulsegate.adapters.bis;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.function.IntConsumer;
import java.util.stream.IntStream;

/**
 * The frames of the binary protocol. Its marker can occur in data, so they are found by length and
 * sum.
 */
final class Packets {
  static final int RAW_EEG = 50;
  static final int NUMERICS = 52;
  static final int NUMERICS_AND_SPECTRA = 53;
  static final int EEG_ON = 111;
  static final int EEG_OFF = 112;
  static final int NUMERICS_ON = 115;
  static final int NUMERICS_OFF = 116;

  private static final int HEAD = 8;
  private static final int BODY_HEAD = 12;
  private static final int LONGEST_BODY = 2048;
  private static final short MARKER = (short) 0xabba;
  private static final short DATA = 1;

  /** Takes the id and the payload of a message. */
  interface Listener {
    void message(int id, ByteBuffer payload);
  }

  private final ByteBuffer held =
      ByteBuffer.allocate(HEAD + LONGEST_BODY + 2).order(ByteOrder.LITTLE_ENDIAN);
  private final Listener listener;
  private final IntConsumer rejected;

  Packets(Listener listener, IntConsumer rejected) {
    this.listener = listener;
    this.rejected = rejected;
  }

  static byte[] encode(int id, int counter, byte[] payload) {
    ByteBuffer out =
        ByteBuffer.allocate(HEAD + BODY_HEAD + payload.length + 2).order(ByteOrder.LITTLE_ENDIAN);
    out.putShort(MARKER)
        .putShort((short) counter)
        .putShort((short) (BODY_HEAD + payload.length))
        .putShort(DATA);
    out.putInt(4)
        .putInt(id)
        .putShort((short) counter)
        .putShort((short) payload.length)
        .put(payload);
    return out.putShort(sum(out.array(), out.position())).array();
  }

  void take(int value) {
    held.put((byte) value);
    search(false);
  }

  /** A false marker near the end must not hide the packets after it. */
  void end() {
    search(true);
  }

  private void search(boolean last) {
    while (held.position() > 0) {
      int length = held.position();
      boolean marked = held.get(0) == (byte) MARKER && (length < 2 || held.getShort(0) == MARKER);
      int body = length < HEAD ? 0 : Short.toUnsignedInt(held.getShort(4));
      boolean plausible = marked && body <= LONGEST_BODY;
      boolean whole = length >= HEAD + body + 2;
      if (plausible && !whole && !last) {
        return;
      }
      if (plausible && whole && held.getShort(HEAD + body) == sum(held.array(), HEAD + body)) {
        if (held.getShort(6) == DATA && body >= BODY_HEAD) {
          listener.message(
              held.getInt(HEAD + 4),
              held.slice(HEAD + BODY_HEAD, body - BODY_HEAD).order(ByteOrder.LITTLE_ENDIAN));
        }
        drop(HEAD + body + 2);
      } else {
        rejected.accept(1);
        drop(1);
      }
    }
  }

  private void drop(int bytes) {
    held.flip().position(bytes);
    held.compact();
  }

  private static short sum(byte[] bytes, int end) {
    return (short) IntStream.range(2, end).map(i -> Byte.toUnsignedInt(bytes[i])).sum();
  }
}
