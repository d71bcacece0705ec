package org.pulsegate.computation.monitor;

import java.math.BigDecimal;
import java.math.MathContext;
import java.math.RoundingMode;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Function;
import org.pulsegate.computation.analysis.Analyzer;
import org.pulsegate.computation.analysis.Episode;
import org.pulsegate.computation.analysis.Method;
import org.pulsegate.computation.analysis.Ticks;
import org.pulsegate.computation.signal.Absence;
import org.pulsegate.computation.signal.Entry;
import org.pulsegate.computation.signal.Part;
import org.pulsegate.computation.signal.Priority;
import org.pulsegate.computation.signal.Quantity;
import org.pulsegate.computation.signal.Reading;
import org.pulsegate.computation.signal.Result;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.SiteCodes;
import org.pulsegate.computation.signal.Span;

/**
 * Cuff readings, alarms and the parameters that are none of our signals, as the device sent them.
 */
public final class DeviceReports implements Analyzer {
  public static final Method CUFF =
      new Method("device-cuff", 1, "The device's own cuff reading", List.of());
  public static final Method ALARM =
      new Method("device-alarm", 1, "A change of one of the device's own alarms", List.of());
  public static final Method LATEST =
      new Method(
          "device-latest",
          1,
          "The last reading of a parameter that Pulsegate has no name for",
          List.of(DeviceMeans.SUMMARY_S));

  private static final MathContext SIGNIFICANT = new MathContext(10);

  private final Episode episode;
  private final int slotS;

  public DeviceReports(Episode episode) {
    this.episode = episode;
    slotS = episode.settings().whole(DeviceMeans.SUMMARY_S);
  }

  @Override
  public List<Result> results(Span tick) {
    List<Result> results = new ArrayList<>();
    episode.readings(Signal.CUFF_SYSTOLIC, tick).stream()
        .map(Reading::timeUs)
        .distinct()
        .forEach(us -> results.add(cuff(us)));
    episode.readings(Signal.CUFF_MEAN, tick).stream()
        .map(Reading::timeUs)
        .distinct()
        .forEach(us -> meanAlone(new Span(us, us + 1)).ifPresent(results::add));
    last(Signal.ALARM, tick, reading -> reading.channel().key() + reading.timeUs())
        .forEach(change -> results.add(alarm(change)));
    // What such a parameter means is unknown, and a mean of a counter or a setting would be false.
    for (Span slot : Ticks.slots(tick, slotS)) {
      last(Signal.OTHER_NUMERIC, slot, reading -> reading.channel().key()).stream()
          .filter(reading -> SiteCodes.signalOf(reading.channel().code()).isEmpty())
          .forEach(reading -> results.add(latest(reading)));
    }
    return results;
  }

  @Override
  public long afterglowUs() {
    return slotS * Span.SECOND_US;
  }

  /** Of each group the last reading that has a value, if any has. */
  private Collection<Reading> last(Signal signal, Span span, Function<Reading, String> group) {
    Map<String, Reading> last = new TreeMap<>();
    episode.readings(signal, span).stream()
        .filter(reading -> !Double.isNaN(reading.value()))
        .forEach(reading -> last.put(group.apply(reading), reading));
    return last.values();
  }

  private Result cuff(long us) {
    Span span = new Span(us, us + 1);
    Result.Builder result =
        startCuff(span).reading(Signal.CUFF_SYSTOLIC, span).reading(Signal.CUFF_DIASTOLIC, span);
    Entry.Cuff cuff = episode.deviceCuffs(span).stream().findFirst().orElse(null);
    if (cuff == null) {
      return result.absent(
          Absence.poorSignal(
              "The device's cuff reading is incomplete, impossible or contradictory."));
    }
    result.part(Part.SYSTOLIC, cuff.systolicMmHg()).part(Part.DIASTOLIC, cuff.diastolicMmHg());
    episode.readings(Signal.CUFF_MEAN, span).stream()
        .filter(mean -> mean.value() >= cuff.diastolicMmHg() && mean.value() <= cuff.systolicMmHg())
        .forEach(mean -> result.reading(Signal.CUFF_MEAN, span).part(Part.MEAN, mean.value()));
    if (episode.readings(Signal.CUFF_SYSTOLIC, span).get(0).channel().doubtful()) {
      result.note("The device marked this reading as doubtful.");
    }
    return result.panel();
  }

  /** In shock a cuff may find only the mean, and then says that it has no diastolic. */
  private Optional<Result> meanAlone(Span span) {
    List<Reading> means = episode.readings(Signal.CUFF_MEAN, span);
    if (means.size() != 1
        || !(means.get(0).value() > 0)
        || !episode.readings(Signal.CUFF_SYSTOLIC, span).isEmpty()
        || episode.readings(Signal.CUFF_DIASTOLIC, span).stream()
            .noneMatch(diastolic -> Double.isNaN(diastolic.value()))) {
      return Optional.empty();
    }
    return Optional.of(
        startCuff(span)
            .reading(Signal.CUFF_MEAN, span)
            .reading(Signal.CUFF_DIASTOLIC, span)
            .part(Part.MEAN, means.get(0).value())
            .note("The cuff gave only a mean pressure.")
            .panel());
  }

  /** Another device of the stay may have taken a reading at the same moment. */
  private Result.Builder startCuff(Span span) {
    return episode
        .result(Quantity.BLOOD_PRESSURE, CUFF, span)
        .from((signal, read) -> Result.Input.own(signal, read, 0));
  }

  private Result alarm(Reading change) {
    Result.Builder result = start(Quantity.DEVICE_ALARM, ALARM, change);
    boolean active = change.value() != Priority.ENDED.count();
    if (active && change.value() != Priority.UNSTATED.count()) {
      result.part(Part.PRIORITY, change.value());
    }
    return result.value(active ? 1 : 0);
  }

  private Result latest(Reading reading) {
    Result.Builder result = start(Quantity.DEVICE_READING, LATEST, reading);
    if (reading.channel().doubtful()) {
      result.note("The device marked this reading as doubtful.");
    }
    if (!Objects.requireNonNull(reading.channel().code()).text().isEmpty()) {
      return result.panel();
    }
    // The gain tells how many decimals the device sent.
    int decimals =
        (int)
            Math.max(
                0, Math.min(9, Math.ceil(Math.log10(Math.abs(reading.channel().gain())) - 1e-9)));
    return result.exactly(
        new BigDecimal(reading.value(), SIGNIFICANT).setScale(decimals, RoundingMode.HALF_EVEN));
  }

  private Result.Builder start(Quantity quantity, Method method, Reading reading) {
    Span span = new Span(reading.timeUs(), reading.timeUs() + 1);
    return episode
        .result(quantity, method, span)
        .reading(reading.channel().signal(), span)
        .coded(Objects.requireNonNull(reading.channel().code()));
  }
}
