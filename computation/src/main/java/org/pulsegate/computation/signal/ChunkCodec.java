package org.pulsegate.computation.signal;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntUnaryOperator;

/**
 * The bytes of a chunk on the wire, in the spool and in the database. Lossless: each block of
 * samples is differenced to its best order and Rice-coded. The layout is in docs/formats.md.
 */
public final class ChunkCodec {
  private static final byte PLAIN = 1;

  /** Adds doubt, a device's code and the times of spot readings. Used only where one is needed. */
  private static final byte EXTENDED = 2;

  /** Adds the revision of a correction. */
  private static final byte REVISED = 3;

  /** Adds the site on the body. */
  private static final byte SITED = 4;

  private static final int LONGEST_CODE_BYTES = 8192;
  private static final int BLOCK = 64;
  private static final int MAX_ORDER = 3;
  private static final int ESCAPE = 24;
  private static final int RAW_BITS = 36;
  private static final int ALL_ZERO = 63;

  private ChunkCodec() {}

  public static byte[] encode(Chunk chunk) {
    Channel channel = chunk.channel();
    byte[] name = channel.signal().id().getBytes(UTF_8);
    DeviceCode code = channel.code();
    byte[] site = channel.site().getBytes(UTF_8);
    boolean sited = site.length > 0;
    boolean revised = sited || chunk.revision() > 0;
    boolean extended = revised || code != null || channel.doubtful() || channel.isSpot();
    ByteBuffer out =
        ByteBuffer.allocate(
            74
                + site.length
                + name.length
                + (code == null ? 0 : LONGEST_CODE_BYTES)
                + chunk.size() * (channel.isSpot() ? 32 : 16));
    out.put(sited ? SITED : revised ? REVISED : extended ? EXTENDED : PLAIN);
    out.put((byte) name.length).put(name);
    if (extended) {
      out.put((byte) (channel.doubtful() ? 1 : 0));
    }
    if (revised) {
      out.putLong(chunk.revision());
    }
    if (sited) {
      out.putShort((short) site.length).put(site);
    }
    for (String field : code == null ? List.<String>of() : code.fields()) {
      byte[] text = field.getBytes(UTF_8);
      out.putShort((short) text.length).put(text);
    }
    out.putDouble(channel.rateHz()).putDouble(channel.gain()).putDouble(channel.baseline());
    out.putLong(chunk.anchorUs()).putLong(chunk.firstIndex()).putInt(chunk.size());
    Bits bits = new Bits(out);
    writeCounts(bits, chunk.size(), chunk::count);
    if (channel.isSpot()) {
      writeCounts(bits, chunk.size(), i -> (int) (chunk.timeUs(i) - chunk.anchorUs()));
    }
    bits.flush();
    return Arrays.copyOf(out.array(), out.position());
  }

  private static void writeCounts(Bits bits, int size, IntUnaryOperator count) {
    long[] present = new long[MAX_ORDER + size];
    int end = MAX_ORDER;
    boolean missing = false;
    for (int at = 0; at < size; missing = !missing) {
      int runStart = at;
      for (; at < size && (count.applyAsInt(at) == Chunk.MISSING) == missing; at++) {
        if (!missing) {
          present[end++] = count.applyAsInt(at);
        }
      }
      writeRice(bits, at - runStart, 8);
    }
    for (int from = MAX_ORDER; from < end; from += BLOCK) {
      writeBlock(bits, present, from, Math.min(end, from + BLOCK));
    }
  }

  public static Chunk decode(byte[] bytes) {
    try {
      ByteBuffer in = ByteBuffer.wrap(bytes);
      byte version = in.get();
      if (version < PLAIN || version > SITED) {
        throw new BadInputException("chunk format " + version + " is unknown to this release");
      }
      Signal signal = Named.parse(Signal.class, text(in, Byte.toUnsignedInt(in.get())));
      boolean doubtful = version != PLAIN && in.get() != 0;
      long revision = version >= REVISED ? in.getLong() : 0;
      String site = version == SITED ? text(in, Short.toUnsignedInt(in.getShort())) : "";
      DeviceCode code =
          signal.isCoded()
              ? DeviceCode.from(() -> text(in, Short.toUnsignedInt(in.getShort())))
              : null;
      Channel channel =
          new Channel(signal, in.getDouble(), in.getDouble(), in.getDouble(), code, doubtful, site);
      long anchorUs = in.getLong();
      long firstIndex = in.getLong();
      int size = in.getInt();
      if (size < 0 || size > Chunk.MAX_SAMPLES) {
        throw new BadInputException("a chunk claims " + size + " samples");
      }
      Bits bits = new Bits(in);
      int[] counts = readCounts(bits, size);
      Chunk chunk =
          channel.isSpot()
              ? new Chunk(channel, anchorUs, readCounts(bits, size), counts)
              : new Chunk(channel, anchorUs, firstIndex, counts);
      return revision == 0 ? chunk : chunk.revised(revision);
    } catch (BufferUnderflowException e) {
      throw new BadInputException("a chunk is cut off", e);
    }
  }

  private static String text(ByteBuffer in, int length) {
    byte[] bytes = new byte[length];
    in.get(bytes);
    return new String(bytes, UTF_8);
  }

  private static int[] readCounts(Bits bits, int size) {
    int[] counts = new int[size];
    int end = MAX_ORDER;
    boolean missing = false;
    for (int at = 0; at < size; missing = !missing) {
      long run = readRice(bits, 8);
      if (run > size - at) {
        throw new BadInputException("a chunk is damaged: it holds more samples than it claims");
      }
      Arrays.fill(counts, at, at + (int) run, missing ? Chunk.MISSING : 0);
      at += (int) run;
      end += missing ? 0 : (int) run;
    }
    long[] present = new long[end];
    for (int from = MAX_ORDER; from < end; from += BLOCK) {
      int order = (int) bits.read(2);
      int shift = (int) bits.read(6);
      for (int i = from; i < Math.min(end, from + BLOCK); i++) {
        long folded = shift == ALL_ZERO ? 0 : readRice(bits, Math.min(shift, RAW_BITS));
        present[i] = predict(present, i, order) + ((folded >>> 1) ^ -(folded & 1));
      }
    }
    for (int i = 0, next = MAX_ORDER; i < size; i++) {
      if (counts[i] != Chunk.MISSING) {
        counts[i] = (int) present[next++];
      }
    }
    return counts;
  }

  private static void writeBlock(Bits bits, long[] values, int from, int to) {
    int order = 0;
    long least = Long.MAX_VALUE;
    // The first values have no past to be predicted from, so they do not sway the choice.
    int judgedFrom = from == MAX_ORDER && to - from > 2 * MAX_ORDER ? 2 * MAX_ORDER : from;
    for (int candidate = 0; candidate <= MAX_ORDER; candidate++) {
      long sum = 0;
      for (int i = judgedFrom; i < to; i++) {
        sum += residual(values, i, candidate);
      }
      if (sum < least) {
        least = sum;
        order = candidate;
      }
    }
    bits.write(order, 2);
    if (least == 0 && judgedFrom == from) {
      bits.write(ALL_ZERO, 6);
      return;
    }
    int shift = 63 - Long.numberOfLeadingZeros(Math.max(1, least / (to - judgedFrom)));
    bits.write(shift, 6);
    for (int i = from; i < to; i++) {
      writeRice(bits, residual(values, i, order), shift);
    }
  }

  private static long predict(long[] values, int i, int order) {
    return switch (order) {
      case 0 -> 0;
      case 1 -> values[i - 1];
      case 2 -> 2 * values[i - 1] - values[i - 2];
      default -> 3 * (values[i - 1] - values[i - 2]) + values[i - 3];
    };
  }

  /** The prediction's error, with its sign folded into the lowest bit. */
  private static long residual(long[] values, int i, int order) {
    long error = values[i] - predict(values, i, order);
    return (error << 1) ^ (error >> 63);
  }

  private static void writeRice(Bits bits, long value, int shift) {
    long quotient = value >>> shift;
    if (quotient >= ESCAPE) {
      bits.write(0, ESCAPE);
      bits.write(value, RAW_BITS);
    } else {
      bits.write(1, (int) quotient + 1);
      bits.write(value, shift);
    }
  }

  private static long readRice(Bits bits, int shift) {
    long quotient = bits.readUnary(ESCAPE);
    return quotient == ESCAPE ? bits.read(RAW_BITS) : quotient << shift | bits.read(shift);
  }

  /** Reads or writes a buffer bit by bit, highest bit first. */
  private static final class Bits {
    private final ByteBuffer buffer;
    private long held;
    private int heldCount;

    Bits(ByteBuffer buffer) {
      this.buffer = buffer;
    }

    void write(long value, int width) {
      held = held << width | (value & ((1L << width) - 1));
      for (heldCount += width; heldCount >= 8; heldCount -= 8) {
        buffer.put((byte) (held >>> (heldCount - 8)));
      }
    }

    void flush() {
      write(0, (8 - heldCount) % 8);
    }

    /** Counts the zeros before a one, and takes that too unless the zeros reach the limit. */
    int readUnary(int limit) {
      long unread = held & ((1L << heldCount) - 1);
      for (; unread == 0 && heldCount < limit; heldCount += 8) {
        unread = Byte.toUnsignedLong(buffer.get());
      }
      held = unread;
      int zeros = Math.min(limit, heldCount - (Long.SIZE - Long.numberOfLeadingZeros(unread)));
      heldCount -= zeros == limit ? limit : zeros + 1;
      return zeros;
    }

    long read(int width) {
      for (; heldCount < width; heldCount += 8) {
        held = held << 8 | Byte.toUnsignedLong(buffer.get());
      }
      heldCount -= width;
      return (held >>> heldCount) & ((1L << width) - 1);
    }
  }
}
