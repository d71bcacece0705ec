package org.pulsegate.server.alerts.conflicts;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.pulsegate.computation.alerts.Series;
import org.pulsegate.computation.signal.Quantity;
import org.pulsegate.persistence.association.ConflictRepository.LiveDevice;
import org.pulsegate.persistence.association.ConflictRepository.SlotRange;

/**
 * Decides where two devices of one patient disagree. A disagreement is the least difference in the
 * last five slots that both have results for, if it has the same sign in all. So an artefact or a
 * quick change begins none, and one slot of agreement ends it.
 */
final class Disagreements {
  static final List<Quantity> QUANTITIES =
      List.of(Quantity.HEART_RATE, Quantity.PULSE_RATE, Quantity.SPO2);

  /** How many slots before the present one are looked at. */
  static final int LOOK_BACK_SLOTS = 10;

  private static final int SUSTAINED_SLOTS = 5;

  /**
   * A slot's result comes up to two slots after its middle, and a sensor may be off for the next
   * two.
   */
  private static final int FRESH_SLOTS = 4;

  /** Differences below these are within the devices' accuracy, and count as none. */
  private static final double LEAST_PER_MIN = 5;

  private static final double LEAST_SPO2_PERCENT = 2;

  /** It bounds the pairs, should a gateway give all of its devices one patient. */
  private static final int MOST_DEVICES = 8;

  /** One quantity of one device. */
  private record Source(LiveDevice device, Quantity quantity) {
    String reads(double value) {
      return "Device/%s has %s %d %s"
          .formatted(device.deviceId(), quantity.id(), Math.round(value), quantity.unit().symbol());
    }
  }

  /** The values of two sources in one slot that are closest to each other. */
  private record Values(double first, double second) {
    static Values closest(SlotRange one, SlotRange other) {
      double first = Math.max(one.lowest(), Math.min(one.highest(), other.lowest()));
      return new Values(first, Math.max(other.lowest(), Math.min(other.highest(), first)));
    }

    double difference() {
      return first - second;
    }
  }

  /** Two sources in their last slots, newest first. */
  private record Comparison(Source first, Source second, List<Values> slots) {
    /** By how much the first was above the second throughout; negative if below, and else 0. */
    double sustained() {
      DoubleSummaryStatistics all =
          slots.stream().mapToDouble(Values::difference).summaryStatistics();
      return all.getMin() > 0 ? all.getMin() : Math.min(0, all.getMax());
    }

    double size() {
      return Math.abs(sustained());
    }

    String finding() {
      return first.reads(slots.get(0).first()) + " and " + second.reads(slots.get(0).second());
    }
  }

  private final MonitoredPatient patient;
  private final Map<String, List<SlotRange>> byDevice;
  private final long nowSlot;

  private Disagreements(MonitoredPatient patient, List<SlotRange> ranges, long nowSlot) {
    this.patient = patient;
    this.nowSlot = nowSlot;
    byDevice = ranges.stream().collect(Collectors.groupingBy(SlotRange::deviceId));
  }

  static List<Conflict> of(MonitoredPatient patient, List<SlotRange> ranges, long nowSlot) {
    Disagreements all = new Disagreements(patient, ranges, nowSlot);
    List<LiveDevice> devices =
        patient.devices().stream()
            .filter(device -> all.byDevice.containsKey(device.deviceId()))
            .limit(MOST_DEVICES)
            .toList();
    List<Conflict> found = new ArrayList<>();
    for (int i = 0; i < devices.size(); i++) {
      for (LiveDevice other : devices.subList(i + 1, devices.size())) {
        all.rates(devices.get(i), other).ifPresent(found::add);
        all.saturations(devices.get(i), other).ifPresent(found::add);
      }
    }
    return found;
  }

  /**
   * Like is compared with like where both have it, since a pulse may truly be below the heart rate.
   */
  private Optional<Conflict> rates(LiveDevice one, LiveDevice other) {
    return Stream.of(Quantity.HEART_RATE, Quantity.PULSE_RATE)
        .flatMap(rate -> compare(new Source(one, rate), new Source(other, rate)).stream())
        .max(Comparator.comparingDouble(Comparison::size))
        .or(
            () ->
                compare(
                    new Source(one, Quantity.HEART_RATE), new Source(other, Quantity.PULSE_RATE)))
        .or(
            () ->
                compare(
                    new Source(other, Quantity.HEART_RATE), new Source(one, Quantity.PULSE_RATE)))
        .filter(rates -> rates.size() >= LEAST_PER_MIN)
        .map(
            rates ->
                rates.first().quantity() != rates.second().quantity() && rates.sustained() > 0
                    ? conflict(
                        Series.PULSE_DEFICIT,
                        one,
                        other,
                        rates,
                        deficitPercent(rates),
                        "This may be a true pulse deficit, as in atrial fibrillation, or the"
                            + " devices may be on two people. Feel the pulse, and check who is on"
                            + " each.")
                    : conflict(
                        Series.RATE_DIFFERENCE,
                        one,
                        other,
                        rates,
                        rates.size(),
                        "They may be on two people, or one may miscount. Check who is on each, and"
                            + " the sensors."));
  }

  private Optional<Conflict> saturations(LiveDevice one, LiveDevice other) {
    return compare(new Source(one, Quantity.SPO2), new Source(other, Quantity.SPO2))
        .filter(spo2 -> spo2.size() >= LEAST_SPO2_PERCENT)
        .map(
            spo2 ->
                conflict(
                    Series.SPO2_DIFFERENCE,
                    one,
                    other,
                    spo2,
                    spo2.size(),
                    "They may be on two people, or one sensor may be badly placed or perfused."
                        + " Check who is on each, and the sensors."));
  }

  private static double deficitPercent(Comparison heartAndPulse) {
    return heartAndPulse.slots().stream()
        .mapToDouble(slot -> 100 * slot.difference() / slot.first())
        .min()
        .orElseThrow();
  }

  /** Empty unless both have results in enough slots, and lately. */
  private Optional<Comparison> compare(Source first, Source second) {
    NavigableMap<Long, SlotRange> own = slots(first);
    NavigableMap<Long, SlotRange> others = slots(second);
    List<Long> shared =
        own.descendingKeySet().stream().filter(others::containsKey).limit(SUSTAINED_SLOTS).toList();
    if (shared.size() < SUSTAINED_SLOTS || shared.get(0) < nowSlot - FRESH_SLOTS) {
      return Optional.empty();
    }
    return Optional.of(
        new Comparison(
            first,
            second,
            shared.stream()
                .map(
                    slot ->
                        Values.closest(
                            Objects.requireNonNull(own.get(slot)),
                            Objects.requireNonNull(others.get(slot))))
                .toList()));
  }

  private NavigableMap<Long, SlotRange> slots(Source source) {
    NavigableMap<Long, SlotRange> slots = new TreeMap<>();
    byDevice.getOrDefault(source.device().deviceId(), List.of()).stream()
        .filter(range -> range.quantity() == source.quantity())
        .forEach(range -> slots.put(range.slot(), range));
    return slots;
  }

  private Conflict conflict(
      Series gauge,
      LiveDevice one,
      LiveDevice other,
      Comparison compared,
      double value,
      String advice) {
    return new Conflict(
        gauge,
        one,
        patient.bedOf(one.bed() != null ? one : other),
        one.deviceId() + " " + other.deviceId(),
        new Conflict.Difference(Math.round(10 * value) / 10.0),
        compared.finding(),
        advice + " The results of both are kept.");
  }
}
