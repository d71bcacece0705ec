package org.pulsegate.adapters.hl7;

import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Function;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.pulsegate.adapters.driver.Scaled;
import org.pulsegate.adapters.recording.ChunkCutter;
import org.pulsegate.adapters.recording.TextFiles;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.computation.signal.Channel;
import org.pulsegate.computation.signal.Chunk;
import org.pulsegate.computation.signal.DeviceCode;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;

/** Turns one device's rows of an ORU^R01 into chunks in Unix time. */
final class Measurements {
  private static final long BIS = 153_644;
  private static final long BIS_QUALITY = 153_636;
  private static final double USABLE_QUALITY = 15;
  private static final double GOOD_QUALITY = 50;

  /** A resolution is often printed as the sender's language prints a double. */
  private static final Pattern ATTRIBUTE =
      Pattern.compile("[-+]?(\\d{1,18}(\\.\\d{0,40})?|\\.\\d{1,40})([eE][-+]?0?\\d{1,2})?");

  private Measurements() {}

  static List<Chunk> of(List<Row> rows, Times times) {
    Map<Row, Signal> signals = Choice.of(rows);
    Map<String, Double> qualities = bisQualities(rows);
    Map<String, Integer> seen = new HashMap<>();
    List<Chunk> chunks = new ArrayList<>();
    for (Row row : rows) {
      if (row.obx().get(11).matches("[CDW]")) {
        throw new BadInputException(
            "OBX-11 corrects or withdraws an earlier value, which a device's stored samples do not"
                + " allow");
      }
      Signal signal = signals.get(row);
      DeviceCode code = row.deviceCode();
      int occurrence = seen.merge(code.key() + row.timeUs(), 1, Integer::sum);
      code = occurrence == 1 ? code : code.at(code.position() + " #" + occurrence);
      double quality =
          row.mdc() == BIS ? qualities.getOrDefault(place(row), GOOD_QUALITY) : GOOD_QUALITY;
      BigDecimal number = row.isNumber() && quality >= USABLE_QUALITY ? row.number() : null;
      boolean doubtful = row.isDoubtful() || quality < GOOD_QUALITY;
      if (row.isWave()) {
        wave(row, signal, code, times, chunks);
      } else if (signal != null) {
        Scaled value =
            Scaled.of(
                row.obx().get(6).isEmpty() ? number : Row.unit(row.obx()).convert(number, signal));
        chunks.add(spot(Channel.spot(signal, value.gain()).doubted(doubtful), row, value.count()));
      } else if (number != null) {
        chunks.add(
            spot(
                Channel.spot(code, Scaled.of(number).gain()).doubted(doubtful),
                row,
                Scaled.of(number).count()));
      } else if (!row.isNumber() && !row.text().isEmpty()) {
        chunks.add(spot(Channel.spot(code.saying(row.text()), 1).doubted(doubtful), row, 1));
      }
    }
    return chunks;
  }

  private static Chunk spot(Channel channel, Row row, int count) {
    return new Chunk(channel, row.timeUs(), 0, new int[] {count});
  }

  /** With no signal a BIS module gives 0, which a flat EEG gives too. Only the quality tells. */
  private static Map<String, Double> bisQualities(List<Row> rows) {
    Map<String, Double> qualities = new HashMap<>();
    for (Row row : rows) {
      BigDecimal percent = row.mdc() == BIS_QUALITY ? row.number() : null;
      if (percent != null) {
        qualities.merge(place(row), percent.doubleValue(), Math::min);
      }
    }
    return qualities;
  }

  /** Left and right differ only in OBX-20. */
  private static String place(Row row) {
    return row.obx().get(20) + " " + row.timeUs();
  }

  private static void wave(
      Row row, @Nullable Signal signal, DeviceCode code, Times times, List<Chunk> chunks) {
    Function<String, Optional<BigDecimal>> attribute = name -> attribute(row, name);
    double noSignal =
        attribute.apply("MDC_EVT_INOP").map(BigDecimal::doubleValue).orElse(Double.NaN);
    List<@Nullable BigDecimal> samples = new ArrayList<>();
    boolean isVoid = row.isVoid();
    row.obx()
        .samples()
        .map(text -> Scaled.parse(text.strip()))
        .forEach(
            sample ->
                samples.add(
                    sample == null || isVoid || sample.doubleValue() == noSignal ? null : sample));
    if (samples.isEmpty()) {
      return;
    }
    int decimals =
        samples.stream().filter(Objects::nonNull).mapToInt(BigDecimal::scale).max().orElse(0);
    int scale =
        Math.min(
            decimals,
            9
                - samples.stream()
                    .filter(Objects::nonNull)
                    .mapToInt(sample -> sample.precision() - sample.scale())
                    .max()
                    .orElse(0));
    double rateHz =
        attribute
            .apply("MDC_ATTR_SAMP_RATE")
            .map(BigDecimal::doubleValue)
            .or(
                () ->
                    attribute
                        .apply("MDC_ATTR_TIME_PD_SAMP")
                        .map(period -> perSecond(row) / period.doubleValue()))
            .orElseGet(
                () -> {
                  if (row.request().get(8).isEmpty()) {
                    throw new BadInputException(
                        "the wave "
                            + code.code().code()
                            + " has no sample rate, and OBR-8 no end to tell it by");
                  }
                  return samples.size()
                      / Span.seconds(
                          times.firstUs(row.request().get(8))
                              - times.firstUs(row.request().get(7)));
                });
    if (rateHz == Channel.SPOT) {
      throw new BadInputException(
          "the wave " + code.code().code() + " claims a million samples a second");
    }
    double gain =
        Math.pow(10, scale)
            / attribute.apply("MDC_ATTR_NU_MSMT_RES").map(BigDecimal::doubleValue).orElse(1.0);
    Channel channel =
        signal == null
            ? Channel.wave(code, rateHz, gain, 0)
            : new Channel(signal, rateHz, gain / Row.unit(row.unitRow()).factorTo(signal), 0);
    if (samples.size() / rateHz > 3600) {
      throw new BadInputException(
          "the wave " + code.code().code() + " would last more than an hour; check its rate");
    }
    ChunkCutter cutter =
        new ChunkCutter(channel.doubted(row.isDoubtful()), row.timeUs(), chunks::add);
    samples.forEach(
        sample ->
            cutter.add(
                sample == null
                    ? Chunk.MISSING
                    : sample.setScale(scale, RoundingMode.HALF_EVEN).unscaledValue().intValue()));
    cutter.flush();
  }

  /**
   * Attributes go by name, since senders disagree on their numbers. One that cannot be read is not
   * passed over, or raw counts would be taken for millivolts.
   */
  private static Optional<BigDecimal> attribute(Row wave, String name) {
    return wave.attribute(name)
        .map(segment -> segment.get(5))
        .filter(text -> !text.isEmpty() || name.equals("MDC_ATTR_NU_MSMT_RES"))
        .map(
            text -> {
              if (!ATTRIBUTE.matcher(text).matches()) {
                throw new BadInputException(
                    "a wave's " + name + " is '" + TextFiles.excerpt(text) + "', not a number");
              }
              return new BigDecimal(text);
            });
  }

  /** How many of the unit of the sample period make a second. */
  private static double perSecond(Row row) {
    Segment period = row.attribute("MDC_ATTR_TIME_PD_SAMP").orElseThrow();
    if (Row.unit(period).ucum().equals("ms")) {
      return 1000;
    }
    if (period.get(6).equals("s") || period.get(6, 2).equals("MDC_DIM_SEC")) {
      return 1;
    }
    throw new BadInputException("a sample period must be in seconds or milliseconds");
  }
}
