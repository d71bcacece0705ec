package org.pulsegate.adapters.driver;

import java.time.DateTimeException;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import org.pulsegate.computation.signal.Span;

/** A protocol of text lines. One that is too long, holds noise or is never ended is rejected. */
public abstract class TextDecoder extends Decoder {
  private static final int LONGEST_LINE = 2048;

  private final StringBuilder line = new StringBuilder();
  private boolean spoilt;

  protected TextDecoder(Sink sink) {
    super(sink);
  }

  /** Uses a stripped line, or none of it, and tells whether it is valid. */
  protected abstract boolean read(String text);

  /** Hears of each line that was rejected. */
  protected void lost() {}

  @Override
  protected final void take(int value) {
    if (value == '\r' || value == '\n') {
      String text = line.toString().strip();
      if (!spoilt && !text.isEmpty() && read(text)) {
        countFrame();
      } else if (spoilt || !text.isEmpty()) {
        reject(line.length());
        lost();
      }
      line.setLength(0);
      spoilt = false;
    } else if (line.length() == LONGEST_LINE) {
      spoilt = true;
      reject(1);
    } else if (value != 0 || !line.isEmpty()) {
      // Some devices send a NUL between lines. Within one, it is a byte that the line destroyed.
      spoilt |= (value < ' ' && value != '\t') || value > '~';
      line.append((char) value);
    }
  }

  @Override
  public final void end() {
    reject(line.length());
    line.setLength(0);
  }

  /** Passes on the time that starts a line, and tells whether it is one. */
  protected final boolean clock(String text, DateTimeFormatter format) {
    try {
      sink.clock(Span.micros(LocalDateTime.parse(text, format).toInstant(ZoneOffset.UTC)), true);
      return true;
    } catch (DateTimeException e) {
      return false;
    }
  }
}
