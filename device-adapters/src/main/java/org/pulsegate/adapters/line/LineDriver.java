package org.pulsegate.adapters.line;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.pulsegate.adapters.driver.Decoder;
import org.pulsegate.adapters.driver.Driver;
import org.pulsegate.adapters.driver.Line;
import org.pulsegate.adapters.driver.Sink;
import org.pulsegate.adapters.driver.Speaker;
import org.pulsegate.adapters.simulator.Simulator;
import org.pulsegate.computation.signal.Decimals;

/** A sensor that prints a line of numbers at an even rate. */
public final class LineDriver implements Driver {
  private final LineSettings settings;

  /** Reads the sensor's file of settings. */
  public LineDriver(Path file) {
    settings = LineSettings.read(file);
  }

  @Override
  public String protocol() {
    return "line";
  }

  @Override
  public String manufacturer() {
    return settings.text("manufacturer");
  }

  @Override
  public String model() {
    return settings.text("model").isEmpty() ? "Laboratory sensor" : settings.text("model");
  }

  @Override
  public List<Line> lines() {
    return List.of(settings.line());
  }

  /**
   * Opening the port resets many microcontroller boards, which then take a few seconds to start.
   */
  @Override
  public Duration longestSilence() {
    return Duration.ofSeconds(10 + (long) (3 / settings.rateHz()));
  }

  @Override
  public Decoder decoder(Sink sink) {
    return new LineDecoder(sink, settings);
  }

  @Override
  public Speaker speaker(Simulator simulator, long startS) {
    List<String> names =
        Stream.concat(settings.fields().keySet().stream(), Stream.of(settings.counter()))
            .filter(name -> !name.isEmpty())
            .toList();
    List<String> columns =
        settings.isKeyed()
            ? names
            : IntStream.rangeClosed(
                    1, names.stream().mapToInt(Integer::parseInt).max().orElseThrow())
                .mapToObj(Integer::toString)
                .toList();
    return second ->
        LongStream.range(
                (long) Math.ceil(second * settings.rateHz()),
                (long) Math.ceil((second + 1) * settings.rateHz()))
            .mapToObj(
                tick ->
                    columns.stream()
                        .map(
                            name ->
                                (settings.isKeyed() ? name + "=" : "")
                                    + cell(simulator, name, tick))
                        .collect(Collectors.joining(",", "", "\r\n")))
            .collect(Collectors.joining())
            .getBytes(US_ASCII);
  }

  private String cell(Simulator simulator, String name, long tick) {
    LineSettings.Field field = settings.fields().get(name);
    if (field == null) {
      return Long.toString(tick);
    }
    double raw =
        (simulator.value(field.signal(), tick / settings.rateHz()) - field.offset().doubleValue())
            / field.factor().doubleValue();
    return Double.isFinite(raw) ? Decimals.rounded(raw, 3).toPlainString() : "nan";
  }
}
