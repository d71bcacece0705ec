package org.pulsegate.adapters.hl7;

import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;
import org.pulsegate.adapters.driver.MdcUnit;
import org.pulsegate.adapters.driver.Scaled;
import org.pulsegate.computation.signal.Channel;
import org.pulsegate.computation.signal.Chunk;
import org.pulsegate.computation.signal.Decimals;
import org.pulsegate.computation.signal.DeviceCode;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.computation.signal.Unit;

/**
 * A correction comes without its twin. This chooses between them again, so that correcting one
 * channel neither replaces a dangerous value of the other nor leaves one unwatched.
 */
public final class TwinCorrections {
  private final BiFunction<Signal, Span, List<Chunk>> stored;
  private final List<Chunk> chunks = new ArrayList<>();

  private TwinCorrections(BiFunction<Signal, Span, List<Chunk>> stored) {
    this.stored = stored;
  }

  /** A report's chunks, given what stands of its device's samples. */
  public static List<Chunk> apply(List<Chunk> given, BiFunction<Signal, Span, List<Chunk>> stored) {
    TwinCorrections choice = new TwinCorrections(stored);
    int at = 0;
    while (at < given.size()) {
      Chunk chunk = given.get(at++);
      if (chunk.revision() > 0 && chunk.channel().isSpot() && !chunk.signal().isCoded()) {
        // Measurements follows each with what is to stand under the row's own code.
        choice.choose(chunk, given.get(at++));
      } else {
        choice.chunks.add(chunk);
      }
    }
    return choice.chunks;
  }

  private void choose(Chunk corrected, Chunk own) {
    Signal signal = corrected.signal();
    List<Chunk> twins =
        stored.apply(Signal.OTHER_NUMERIC, corrected.span()).stream()
            .filter(one -> code(one).text().isEmpty() && isTwin(code(one), code(own), signal))
            .toList();
    Optional<Chunk> held = stored.apply(signal, corrected.span()).stream().findFirst();
    boolean wasPassedOver =
        held.isPresent()
            && twins.stream()
                .filter(one -> code(one).key().equals(code(own).key()))
                .anyMatch(one -> !isKeptTwice(one, held.get()));
    Optional<Chunk> worse =
        twins.stream()
            .filter(one -> !code(one).key().equals(code(own).key()))
            .filter(one -> danger(signal, value(one, signal)) > danger(signal, corrected.value(0)))
            .max(Comparator.comparingDouble(one -> danger(signal, value(one, signal))));
    if (wasPassedOver
        && danger(signal, corrected.value(0)) <= danger(signal, held.orElseThrow().value(0))) {
      addUnder(code(own), corrected, corrected.value(0));
    } else if (worse.isPresent()) {
      addUnder(null, corrected, value(worse.get(), signal));
      addUnder(code(worse.get()), corrected, Double.NaN);
      addUnder(code(own), corrected, corrected.value(0));
    } else {
      chunks.addAll(List.of(corrected, own));
    }
  }

  /** Some rows are the signal, and are kept as they were sent as well. */
  private static boolean isKeptTwice(Chunk own, Chunk held) {
    Signal signal = held.signal();
    double value = value(own, signal);
    return Double.isNaN(value)
        || (value == held.value(0) && (!signal.isReading(value) || signal.unit() == Unit.MMHG));
  }

  private static boolean isTwin(DeviceCode one, DeviceCode other, Signal signal) {
    return one.code().code().equals(other.code().code()) || StandardCode.means(one.code(), signal);
  }

  /** NaN if its unit is another's. */
  private static double value(Chunk own, Signal signal) {
    MdcUnit unit =
        new MdcUnit(code(own).unit().isEmpty() ? signal.unit().ucum() : code(own).ucum());
    return unit.suits(signal)
        ? Objects.requireNonNull(unit.convert(BigDecimal.valueOf(own.value(0)), signal))
            .doubleValue()
        : Double.NaN;
  }

  private static double danger(Signal signal, double value) {
    return signal.isWatched(value) ? VitalSignLimits.of(signal, value) : -1;
  }

  /**
   * Adds a value in the unit of a correction's signal: under a code, or with null as the signal.
   */
  private void addUnder(@Nullable DeviceCode code, Chunk corrected, double value) {
    Scaled scaled = Scaled.of(Double.isNaN(value) ? null : new BigDecimal(Decimals.plain(value)));
    String ucum = corrected.signal().unit().ucum();
    Channel channel =
        code == null
            ? Channel.spot(corrected.signal(), scaled.gain())
            : Channel.spot(
                new DeviceCode(code.code(), code.position(), ucum, ucum, ""), scaled.gain());
    chunks.add(
        new Chunk(channel, corrected.timeUs(0), 0, new int[] {scaled.count()})
            .revised(corrected.revision()));
  }

  private static DeviceCode code(Chunk coded) {
    return Objects.requireNonNull(coded.channel().code());
  }
}
