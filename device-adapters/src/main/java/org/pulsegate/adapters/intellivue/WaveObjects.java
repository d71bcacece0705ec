package org.pulsegate.adapters.intellivue;

import static java.nio.charset.StandardCharsets.UTF_16BE;

import java.math.BigDecimal;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.Map;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.pulsegate.adapters.driver.Claims;
import org.pulsegate.adapters.driver.MdcUnit;
import org.pulsegate.adapters.driver.Sink;
import org.pulsegate.computation.signal.Channel;
import org.pulsegate.computation.signal.Chunk;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;

/**
 * The waves of one association. Their descriptions come in turn, so first samples wait for theirs.
 */
final class WaveObjects {
  private static final int MOST_OBJECTS = 64;
  private static final int MOST_WAITING = 128;
  private static final int INVALID_MARKER = 1;

  /** The time is that of the first sample. */
  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  private record Block(int id, int state, int[] raw, long timeUs) {}

  /** Counts per unit, and the count of zero. */
  private record Scale(double gain, double baseline) {}

  private static final class Known {
    final Deque<Block> waiting = new ArrayDeque<>();
    final Map<String, Long> nextUs = new HashMap<>();
    String label = "";
    int unit = -1;
    int bits;
    int ticksPerSample;
    int invalidPattern;
    @Nullable Scale scale;
  }

  private final Sink sink;
  private final Claims claims = new Claims();
  private final Map<Integer, Known> objects = new HashMap<>();

  WaveObjects(Sink sink) {
    this.sink = sink;
  }

  void read(int object, Map<Integer, Mder> attributes, long nowUs) {
    if (objects.size() > MOST_OBJECTS) {
      objects.clear();
    }
    Known known = objects.computeIfAbsent(object, key -> new Known());
    attributes.forEach(
        (id, value) -> {
          switch (id) {
            case 0x0927 -> known.label = value.text(UTF_16BE);
            case 0x0996 -> known.unit = value.u16();
            case 0x096d -> known.bits = Math.min(16, value.skip(2).u16() & 0xff);
            case 0x098d -> known.ticksPerSample = value.i32();
            case 0x096f -> known.scale = scale(value);
            case 0x0a16 ->
                known.invalidPattern =
                    value.list(Mder::i32).stream()
                            .filter(pair -> pair >> 16 == INVALID_MARKER)
                            .findFirst()
                            .orElse(0)
                        & 0xffff;
            case 0x096e -> known.waiting.add(block(value, nowUs));
            case 0x0967 -> known.waiting.addAll(value.list(item -> block(item, nowUs)));
            default -> {}
          }
        });
    // A lead is chosen by the order of the samples, which is that of our list, not of the
    // descriptions.
    known.waiting.stream()
        .filter(block -> block.timeUs() == nowUs)
        .forEach(block -> holds(object, known, block, nowUs));
    Scale scale = known.scale;
    boolean described = known.bits > 0 && known.ticksPerSample > 0 && known.ticksPerSample <= 8000;
    while (!known.waiting.isEmpty() && scale != null && described) {
      publish(object, known, scale, known.waiting.remove(), nowUs);
    }
    while (known.waiting.size() > MOST_WAITING) {
      known.waiting.remove();
    }
  }

  private boolean holds(int object, Known known, Block block, long nowUs) {
    Signal signal = Nomenclature.WAVES.get(block.id());
    boolean works =
        IntStream.of(block.raw()).anyMatch(raw -> count(known, block, raw) != Chunk.MISSING);
    return signal != null && claims.holds(signal, (long) object << 16 | block.id(), nowUs, works);
  }

  private static int count(Known known, Block block, int raw) {
    int significant = (1 << known.bits) - 1;
    int marker = (known.invalidPattern & significant) == 0 ? known.invalidPattern : 0;
    boolean invalid =
        (block.state() & Nomenclature.UNUSABLE) != 0
            || (marker != 0 && (raw & ~significant) == marker);
    return invalid ? Chunk.MISSING : raw & significant;
  }

  private void publish(int object, Known known, Scale scale, Block block, long nowUs) {
    double rateHz = 8000.0 / known.ticksPerSample;
    Signal signal = Nomenclature.WAVES.get(block.id());
    MdcUnit unit = MdcUnit.of(MdcUnit.PARTITION + (long) known.unit);
    Channel channel =
        signal != null && unit.suits(signal) && holds(object, known, block, nowUs)
            ? new Channel(signal, rateHz, scale.gain() / unit.factorTo(signal), scale.baseline())
            : Channel.wave(
                Nomenclature.code(block.id(), known.label, Math.max(0, known.unit))
                    .at(Messages.u32(object)),
                rateHz,
                scale.gain(),
                scale.baseline());
    if ((block.state() & Nomenclature.NOT_REAL) != 0) {
      sink.demo();
    }
    if (known.nextUs.size() > MOST_OBJECTS) {
      known.nextUs.clear();
    }
    long lengthUs = Span.micros(block.raw().length / rateHz);
    long slipUs = block.timeUs() - known.nextUs.getOrDefault(channel.key(), Long.MIN_VALUE / 2);
    // While a poll is renewed, the old one and the new can both bring a block.
    if (slipUs < -lengthUs / 2 && slipUs > -Span.SECOND_US) {
      return;
    }
    if (Math.abs(slipUs) > lengthUs / 2) {
      sink.resume(channel, nowUs - block.timeUs());
    }
    known.nextUs.put(channel.key(), block.timeUs() + lengthUs);
    for (int raw : block.raw()) {
      sink.sample(channel, count(known, block, raw));
    }
  }

  private static Block block(Mder bytes, long nowUs) {
    int id = bytes.u16();
    int state = bytes.u16();
    Mder samples = bytes.block();
    return new Block(
        id,
        state,
        IntStream.generate(samples::u16).limit(samples.remaining() / 2).toArray(),
        nowUs);
  }

  /** A pleth has no physical scale, and stays in counts. */
  private static Scale scale(Mder bytes) {
    BigDecimal low = bytes.number();
    BigDecimal high = bytes.number();
    int rawLow = bytes.u16();
    int rawHigh = bytes.u16();
    if (low == null || high == null || low.compareTo(high) == 0 || rawLow == rawHigh) {
      return new Scale(1, 0);
    }
    double gain = (rawHigh - rawLow) / high.subtract(low).doubleValue();
    return new Scale(gain, rawLow - low.doubleValue() * gain);
  }
}
