package org.pulsegate.adapters.intellivue;

import static java.nio.charset.StandardCharsets.UTF_16BE;

import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.pulsegate.adapters.driver.Claims;
import org.pulsegate.adapters.driver.MdcUnit;
import org.pulsegate.adapters.driver.Scaled;
import org.pulsegate.adapters.driver.Sink;
import org.pulsegate.computation.signal.Channel;
import org.pulsegate.computation.signal.DeviceCode;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;

/** The numerics of one association. An object is known by its context and handle. */
final class NumericObjects {
  private static final int MOST_OBJECTS = 1024;
  private static final int STILL_MEASURING = 0x0020;
  private static final Set<Signal> ALWAYS_SHOWN =
      EnumSet.of(Signal.HEART_RATE, Signal.SPO2, Signal.PULSE_RATE, Signal.BIS);
  private static final Set<Signal> CUFF =
      EnumSet.of(Signal.CUFF_SYSTOLIC, Signal.CUFF_DIASTOLIC, Signal.CUFF_MEAN);

  private record Value(int id, int state, int unit, @Nullable BigDecimal number) {}

  /** What the monitor says of an object only now and then. */
  private static final class Known {
    String label = "";
    List<Value> values = List.of();
    long takenUs = Long.MIN_VALUE;
  }

  private final Sink sink;
  private final Claims claims = new Claims();
  private final Map<Integer, Known> objects = new HashMap<>();
  private final Map<Integer, Integer> firstWithId = new HashMap<>();

  NumericObjects(Sink sink) {
    this.sink = sink;
  }

  /** The times are those of the result, in its ticks and on the monitor's clock. */
  void read(int object, Map<Integer, Mder> attributes, int ticks, long nowUs) {
    if (objects.size() > MOST_OBJECTS || firstWithId.size() > MOST_OBJECTS) {
      objects.clear();
      firstWithId.clear();
    }
    Known known = objects.computeIfAbsent(object, key -> new Known());
    Optional.ofNullable(attributes.get(0x0927))
        .ifPresent(label -> known.label = label.text(UTF_16BE));
    List<Value> values = new ArrayList<>();
    Optional.ofNullable(attributes.get(0x0950)).ifPresent(one -> values.add(value(one)));
    Optional.ofNullable(attributes.get(0x094b))
        .ifPresent(several -> values.addAll(several.list(NumericObjects::value)));
    if (values.isEmpty()) {
      return;
    }
    long ageUs = 0;
    if (values.stream()
        .anyMatch(
            value -> value.id() == 0xf0e5 || (value.id() >= 0x4a05 && value.id() <= 0x4a07))) {
      // A cuff reading repeats in every result until the next is taken.
      if (values.stream().anyMatch(value -> (value.state() & STILL_MEASURING) != 0)) {
        return;
      }
      OptionalLong taken = takenUs(attributes, ticks, nowUs);
      List<Value> numbers =
          values.stream()
              .map(
                  value ->
                      new Value(value.id(), value.state() & 0xff00, value.unit(), value.number()))
              .toList();
      boolean changed = !numbers.equals(known.values);
      boolean fresh =
          taken.isPresent()
              ? changed
                  || (known.takenUs != Long.MIN_VALUE
                      && Math.abs(taken.getAsLong() - known.takenUs) > 2 * Span.SECOND_US)
              : changed && !known.values.isEmpty();
      known.values = numbers;
      known.takenUs = taken.orElse(fresh ? Long.MIN_VALUE : known.takenUs);
      if (!fresh) {
        return;
      }
      ageUs = Math.max(0, nowUs - taken.orElse(nowUs));
    }
    for (Value value : values) {
      publish(object, known.label, value, nowUs, ageUs);
    }
  }

  private static Value value(Mder bytes) {
    return new Value(bytes.u16(), bytes.u16(), bytes.u16(), bytes.number());
  }

  private static OptionalLong takenUs(Map<Integer, Mder> attributes, int ticks, long nowUs) {
    Mder relative = attributes.get(0x0991);
    Mder absolute = attributes.get(0x0990);
    return relative != null
        ? OptionalLong.of(
            nowUs - Integer.toUnsignedLong(Math.max(0, ticks - relative.i32())) * Messages.TICK_US)
        : absolute != null ? absolute.absoluteUs() : OptionalLong.empty();
  }

  private void publish(int object, String label, Value value, long nowUs, long ageUs) {
    if ((value.state() & Terms.NOT_REAL) != 0) {
      sink.demo();
    }
    BigDecimal number = (value.state() & Terms.UNUSABLE) == 0 ? value.number() : null;
    Signal signal = Terms.NUMERICS.get(value.id());
    if (number == null && (signal == null || !ALWAYS_SHOWN.contains(signal))) {
      return;
    }
    MdcUnit unit = MdcUnit.of(MdcUnit.PARTITION + (long) value.unit());
    boolean doubtful = number != null && (value.state() & Terms.DOUBTFUL) != 0;
    // One claim for all three pressures, or a second line could lend its mean to the first.
    Signal claimed =
        signal == Signal.ABP_DIASTOLIC || signal == Signal.ABP_MEAN ? Signal.ABP_SYSTOLIC : signal;
    if (signal != null
        && claimed != null
        && unit.suits(signal)
        && (CUFF.contains(signal) || claims.holds(claimed, object, nowUs))) {
      Scaled scaled = Scaled.of(unit.convert(number, signal));
      sink.reading(Channel.spot(signal, scaled.gain()).doubted(doubtful), scaled.count(), ageUs);
    } else if (number != null) {
      boolean first = firstWithId.computeIfAbsent(value.id(), id -> object) == object;
      Scaled scaled = Scaled.of(number);
      DeviceCode code =
          Terms.code(value.id(), label, value.unit()).at(first ? "" : Messages.u32(object));
      sink.reading(Channel.spot(code, scaled.gain()).doubted(doubtful), scaled.count(), ageUs);
    }
  }
}
