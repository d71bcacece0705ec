package org.pulsegate.adapters.intellivue;

import static java.nio.charset.StandardCharsets.UTF_16BE;

import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.pulsegate.adapters.driver.MdcUnit;
import org.pulsegate.adapters.driver.Scaled;
import org.pulsegate.adapters.driver.Selection;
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

  private static final List<Signal> ARTERIAL =
      List.of(Signal.ABP_SYSTOLIC, Signal.ABP_DIASTOLIC, Signal.ABP_MEAN);

  private record Value(int id, int state, int unit, @Nullable BigDecimal number) {
    @Nullable BigDecimal usable() {
      return (state & Nomenclature.UNUSABLE) == 0 ? number : null;
    }

    boolean isDoubtful() {
      return usable() != null && (state & Nomenclature.DOUBTFUL) != 0;
    }
  }

  /** The values of one object that are news, and how long ago they were taken. */
  private record Report(int object, String label, List<Value> values, long ageUs) {}

  /** What the monitor says of an object only now and then. */
  private static final class Known {
    String label = "";
    List<Value> values = List.of();
    long takenUs = Long.MIN_VALUE;
  }

  private final Sink sink;
  private final Selection selection = new Selection();
  private final Map<Integer, Known> objects = new HashMap<>();
  private final Map<Integer, Integer> firstWithId = new HashMap<>();
  private int arteryWave;

  NumericObjects(Sink sink) {
    this.sink = sink;
  }

  /** The times are those of the result, in its ticks and on the monitor's clock. */
  void read(List<Map.Entry<Integer, Map<Integer, Mder>>> result, int ticks, long nowUs) {
    List<Report> reports =
        result.stream()
            .flatMap(object -> read(object.getKey(), object.getValue(), ticks, nowUs).stream())
            .toList();
    for (Report report : reports) {
      report.values().stream()
          .flatMap(value -> offer(report.object(), value).stream())
          .filter(offer -> !ARTERIAL.contains(offer.signal()) && !CUFF.contains(offer.signal()))
          .forEach(offer -> selection.offer(offer, nowUs));
      artery(report).ifPresent(line -> selection.offer(line, nowUs));
    }
    reports.forEach(report -> report.values().forEach(value -> publish(report, value)));
  }

  /** The id of the wave of the artery whose pressures are ours; 0 before there is one. */
  int arteryWave() {
    return arteryWave;
  }

  private Optional<Report> read(int object, Map<Integer, Mder> attributes, int ticks, long nowUs) {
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
      return Optional.empty();
    }
    long ageUs = 0;
    if (values.stream()
        .anyMatch(
            value -> value.id() == 0xf0e5 || (value.id() >= 0x4a05 && value.id() <= 0x4a07))) {
      // A cuff reading repeats in every result until the next is taken.
      if (values.stream().anyMatch(value -> (value.state() & STILL_MEASURING) != 0)) {
        return Optional.empty();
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
        return Optional.empty();
      }
      ageUs = Math.max(0, nowUs - taken.orElse(nowUs));
    }
    return Optional.of(new Report(object, known.label, values, ageUs));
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

  /** Empty for a value that is none of our signals, by its id or by its unit. */
  private static Optional<Selection.Offer> offer(int object, Value value) {
    Nomenclature.Meaning meaning = Nomenclature.NUMERICS.get(value.id());
    MdcUnit unit = MdcUnit.of(MdcUnit.PARTITION + (long) value.unit());
    // Philips gives the perfusion index, which is a percentage, no unit.
    if (meaning != null && meaning.signal() == Signal.PERFUSION_INDEX && unit.ucum().equals("1")) {
      unit = MdcUnit.ofUcum("%");
    }
    if (meaning == null || !unit.suits(meaning.signal())) {
      return Optional.empty();
    }
    return Optional.of(
        new Selection.Offer(
            meaning.signal(),
            object,
            value.id() == Nomenclature.AIRWAY_RATE
                ? Selection.rankOfAirwayRate(
                    value.usable(), (value.state() & Nomenclature.IN_ALARM) != 0)
                : meaning.rank(),
            unit.convert(value.usable(), meaning.signal()),
            meaning.site(),
            value.isDoubtful()));
  }

  /** One offer for all three pressures, or a second line could lend its mean to the first. */
  private static Optional<Selection.Offer> artery(Report report) {
    return report.values().stream()
        .flatMap(value -> offer(report.object(), value).stream())
        .filter(offer -> ARTERIAL.contains(offer.signal()))
        .min(Comparator.comparing(offer -> offer.value() == null))
        .map(
            first ->
                new Selection.Offer(
                    Signal.ABP_SYSTOLIC,
                    report.object(),
                    Selection.rankOfArtery(first.value()),
                    first.value(),
                    first.site(),
                    false));
  }

  private void publish(Report report, Value value) {
    if ((value.state() & Nomenclature.NOT_REAL) != 0) {
      sink.demo();
    }
    boolean sent =
        offer(report.object(), value)
            .filter(
                offer ->
                    offer.value() != null
                        || (offer.rank() == 0 && ALWAYS_SHOWN.contains(offer.signal())))
            .map(offer -> send(report, value, offer))
            .orElse(false);
    if (!sent && value.usable() != null) {
      int object = report.object();
      boolean first = firstWithId.computeIfAbsent(value.id(), id -> object) == object;
      Scaled scaled = Scaled.of(value.usable());
      DeviceCode code =
          Nomenclature.code(value.id(), report.label(), value.unit())
              .at(first ? "" : Messages.u32(object));
      sink.reading(
          Channel.spot(code, scaled.gain()).doubted(value.isDoubtful()),
          scaled.count(),
          report.ageUs());
    }
  }

  /** False if another object gives the signal. */
  private boolean send(Report report, Value value, Selection.Offer offer) {
    if (CUFF.contains(offer.signal())) {
      Scaled scaled = Scaled.of(offer.value());
      sink.reading(
          Channel.spot(offer.signal(), scaled.gain()).doubted(offer.doubtful()),
          scaled.count(),
          report.ageUs());
      return true;
    }
    if (!ARTERIAL.contains(offer.signal())) {
      return selection.publish(offer, sink);
    }
    boolean ours = artery(report).filter(selection::isChosen).isPresent();
    if (ours) {
      arteryWave = value.id() - 1 - ARTERIAL.indexOf(offer.signal());
      offer.send(sink);
    }
    return ours;
  }
}
