package org.pulsegate.adapters.intellivue;

import java.math.BigDecimal;
import java.nio.ByteBuffer;
import java.nio.charset.Charset;
import java.time.DateTimeException;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.OptionalLong;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.pulsegate.computation.signal.DeviceCode;
import org.pulsegate.computation.signal.Span;

/** Reads the protocol's basic types. What runs past its end throws a {@link Malformed}. */
final class Mder {
  /** A message whose lengths do not add up. */
  static final class Malformed extends RuntimeException {
    private static final long serialVersionUID = 1L;

    Malformed() {
      super(null, null, false, false);
    }
  }

  private final ByteBuffer bytes;

  Mder(ByteBuffer bytes) {
    this.bytes = bytes;
  }

  int remaining() {
    return bytes.remaining();
  }

  int u16() {
    need(2);
    return Short.toUnsignedInt(bytes.getShort());
  }

  /** Relative times wrap, so only the difference of two means anything. */
  int i32() {
    need(4);
    return bytes.getInt();
  }

  Mder skip(int count) {
    need(count);
    bytes.position(bytes.position() + count);
    return this;
  }

  /** The bytes that follow their length. */
  Mder block() {
    int length = u16();
    skip(length);
    return new Mder(bytes.slice(bytes.position() - length, length));
  }

  <T> List<T> list(Function<Mder, T> item) {
    int count = u16();
    Mder items = block();
    List<T> list = new ArrayList<>();
    for (int i = 0; i < count; i++) {
      list.add(item.apply(items));
    }
    return list;
  }

  Map<Integer, Mder> attributes() {
    Map<Integer, Mder> attributes = new HashMap<>();
    list(item -> Map.entry(item.u16(), item.block()))
        .forEach(pair -> attributes.put(pair.getKey(), pair.getValue()));
    return attributes;
  }

  /** A decimal exponent and a 24-bit mantissa, not IEEE's float. Null if it is no number. */
  @Nullable BigDecimal number() {
    int bits = i32();
    int mantissa = bits << 8 >> 8;
    return Math.abs(mantissa) >= 0x7ffffe || Math.abs(bits >> 24) > 12
        ? null
        : BigDecimal.valueOf(mantissa, -(bits >> 24));
  }

  String text(Charset charset) {
    return DeviceCode.plain(charset.decode(block().bytes).toString());
  }

  /** A local time in BCD, in microseconds as if it were UTC; empty if it is not given. */
  OptionalLong absoluteUs() {
    String digits = HexFormat.of().toHexDigits(i32()) + HexFormat.of().toHexDigits(i32());
    try {
      LocalDateTime time =
          LocalDateTime.parse(digits, DateTimeFormatter.ofPattern("uuuuMMddHHmmssSS", Locale.ROOT));
      return OptionalLong.of(Span.micros(time.toInstant(ZoneOffset.UTC)));
    } catch (DateTimeException e) {
      return OptionalLong.empty();
    }
  }

  private void need(int count) {
    if (bytes.remaining() < count) {
      throw new Malformed();
    }
  }
}
