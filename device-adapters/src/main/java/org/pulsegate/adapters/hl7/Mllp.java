package org.pulsegate.adapters.hl7;

import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Finds the frames in a stream of bytes, which may come in any pieces. */
public final class Mllp {
  public static final int LONGEST = 4 << 20;

  static final int START = 0x0b;
  private static final int END = 0x1c;

  /** How a frame ended. */
  public enum Ending {
    WHOLE,
    /** Only its first {@link #LONGEST} bytes were kept. */
    TOO_LONG,
    /** Another frame began, or the stream ended. Its sender waits for no answer. */
    CUT_OFF
  }

  /** The bytes between a frame's marks. */
  @SuppressWarnings("ArrayRecordComponent") // Handed on, never compared.
  public record Frame(byte[] bytes, Ending ending) {}

  private final Consumer<Frame> listener;
  private @Nullable ByteArrayOutputStream frame;
  private boolean tooLong;
  private boolean afterEnd;
  private long rejectedBytes;

  public Mllp(Consumer<Frame> listener) {
    this.listener = listener;
  }

  public static byte[] frame(byte[] message) {
    return ByteBuffer.allocate(message.length + 3)
        .put((byte) START)
        .put(message)
        .put((byte) END)
        .put((byte) '\r')
        .array();
  }

  public void accept(byte[] bytes, int length) {
    for (int i = 0; i < length; i++) {
      take(bytes[i]);
    }
  }

  /** Says that nothing has come for a moment. Some senders end a frame without the final return. */
  public void pause() {
    if (afterEnd) {
      finish(Ending.WHOLE);
    }
  }

  public void end() {
    finish(afterEnd ? Ending.WHOLE : Ending.CUT_OFF);
  }

  /** How many bytes so far lay outside any frame. */
  public long rejectedBytes() {
    return rejectedBytes;
  }

  /** How much of an unfinished frame is held. */
  public int pendingBytes() {
    return frame == null ? 0 : frame.size();
  }

  private void take(byte value) {
    boolean lineEnd = value == '\r' || value == '\n';
    if (value == START) {
      end();
      frame = new ByteArrayOutputStream();
    } else if (frame == null) {
      rejectedBytes += lineEnd ? 0 : 1;
    } else if (afterEnd && lineEnd) {
      finish(Ending.WHOLE);
    } else {
      // An end mark with more text after it is damage. Ending there could cut 97 down to 9.
      if (afterEnd) {
        keep(frame, END);
      }
      afterEnd = value == END;
      if (!afterEnd) {
        keep(frame, value);
      }
    }
  }

  private void keep(ByteArrayOutputStream bytes, int value) {
    tooLong = bytes.size() == LONGEST;
    if (!tooLong) {
      bytes.write(value);
    }
  }

  private void finish(Ending ending) {
    ByteArrayOutputStream done = frame;
    Ending how = tooLong && ending == Ending.WHOLE ? Ending.TOO_LONG : ending;
    frame = null;
    afterEnd = false;
    tooLong = false;
    if (done != null && done.size() > 0) {
      listener.accept(new Frame(done.toByteArray(), how));
    }
  }
}
