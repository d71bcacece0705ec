package org.pulsegate.adapters.line;

import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;
import org.pulsegate.adapters.driver.Scaled;
import org.pulsegate.adapters.driver.Sink;
import org.pulsegate.adapters.driver.TextDecoder;
import org.pulsegate.computation.signal.Channel;
import org.pulsegate.computation.signal.Chunk;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;

/** Each line is one tick of the sensor's rate. A line that is rejected is a missing sample. */
final class LineDecoder extends TextDecoder {
  private static final Pattern SEPARATOR = Pattern.compile(" *[,;\\t] *| +");

  /** Digits after a comma are kept with the value, so that 2,5 is rejected and not read as 2. */
  private static final Pattern KEYED =
      Pattern.compile("(\\w+) *[=:] *([^,;\\s]+(?:,\\d++(?!\\w* *[=:]))?)");

  private static final Pattern NO_VALUE = Pattern.compile("(?i)|-+|nan|inf|ovf");

  private final LineSettings settings;
  private final boolean hasWaves;
  private final @Nullable BigDecimal missingNumber;

  /** The most decimals seen so far, so that 1.5 after 1.25 does not start a new chunk. */
  private final Map<Signal, Integer> decimals = new EnumMap<>(Signal.class);

  private long ticks;
  private long lost;
  private long lastCounter = -1;
  private int width;
  private int lastWidth;

  /** The first line may have begun before we listened, and the end of a number is a number. */
  private boolean first = true;

  LineDecoder(Sink sink, LineSettings settings) {
    super(sink);
    this.settings = settings;
    missingNumber = Scaled.parse(settings.missing());
    hasWaves = settings.fields().values().stream().anyMatch(field -> field.signal().isWave());
  }

  @Override
  protected boolean read(String text) {
    Map<String, String> cells = cells(text);
    if (first || !isWhole(cells)) {
      return false;
    }
    boolean tick =
        !hasWaves
            || settings.fields().entrySet().stream()
                .anyMatch(
                    field ->
                        field.getValue().signal().isWave() && cells.containsKey(field.getKey()));
    if (tick) {
      fillLost(Scaled.parse(cells.getOrDefault(settings.counter(), "")));
      sink.clock(Span.micros(ticks++ / settings.rateHz()), false);
    }
    settings
        .fields()
        .forEach(
            (name, field) -> {
              String cell = cells.getOrDefault(name, "");
              BigDecimal number = number(cell);
              Scaled value = scaled(field, number);
              if (field.signal().isWave() && tick) {
                sink.sample(
                    new Channel(field.signal(), settings.rateHz(), value.gain(), 0), value.count());
              } else if (!field.signal().isWave() && cells.containsKey(name)) {
                sink.reading(Channel.spot(field.signal(), value.gain()), value.count(), 0);
              }
            });
    return true;
  }

  @Override
  protected void lost() {
    first = false;
    lost += ticks > 0 ? 1 : 0;
  }

  @Override
  protected List<byte[]> due() {
    List<byte[]> requests = new ArrayList<>();
    if ((frames() == 0 || msSinceFrame() > 2000 + 2000 / settings.rateHz())
        && every("start", 2000)) {
      requests.addAll(settings.command("start-command"));
    }
    if (every("keep-alive", 2000)) {
      requests.addAll(settings.command("keep-alive"));
    }
    return requests;
  }

  @Override
  public List<byte[]> farewell() {
    return settings.command("stop-command");
  }

  /** A board prints the -127 of a loose thermometer as -127.00. */
  private @Nullable BigDecimal number(String cell) {
    BigDecimal number = Scaled.parse(cell);
    return number != null && missingNumber != null && number.compareTo(missingNumber) == 0
        ? null
        : number;
  }

  private Map<String, String> cells(String text) {
    Map<String, String> cells = new HashMap<>();
    if (settings.isKeyed()) {
      KEYED
          .matcher(text)
          .results()
          .forEach(
              pair ->
                  cells.merge(
                      pair.group(1).toLowerCase(Locale.ROOT),
                      pair.group(2),
                      (one, other) -> "twice"));
    } else {
      for (String cell : SEPARATOR.split(text, -1)) {
        cells.put(Integer.toString(cells.size() + 1), cell);
      }
    }
    return cells;
  }

  private boolean isWhole(Map<String, String> cells) {
    List<String> wanted =
        settings.fields().keySet().stream().filter(cells::containsKey).map(cells::get).toList();
    if (wanted.size() < (settings.isKeyed() ? 1 : settings.fields().size())
        || !wanted.stream()
            .allMatch(
                cell ->
                    Scaled.parse(cell) != null
                        || cell.equals(settings.missing())
                        || NO_VALUE.matcher(cell).matches())) {
      return false;
    }
    // A separator that is lost or added moves every field after it, so the width must be the usual
    // one.
    width = width == 0 || cells.size() == lastWidth ? cells.size() : width;
    lastWidth = cells.size();
    return settings.isKeyed() || cells.size() == width;
  }

  private void fillLost(@Nullable BigDecimal counter) {
    long step = counter == null || lastCounter < 0 ? 0 : counter.longValue() - lastCounter;
    lastCounter = counter == null ? -1 : counter.longValue();
    // A counter that falls has wrapped, and one that leaps is damaged.
    long missed =
        step > 0 && step < 10 * settings.rateHz()
            ? step - 1
            : Math.min(lost, (long) Math.ceil(10 * settings.rateHz()));
    settings.fields().values().stream()
        .filter(field -> field.signal().isWave())
        .forEach(
            field -> {
              Channel channel =
                  new Channel(field.signal(), settings.rateHz(), scaled(field, null).gain(), 0);
              LongStream.range(0, missed).forEach(i -> sink.sample(channel, Chunk.MISSING));
            });
    ticks += missed;
    lost = 0;
  }

  private Scaled scaled(LineSettings.Field field, @Nullable BigDecimal number) {
    if (number == null) {
      return new Scaled(Chunk.MISSING, Math.pow(10, decimals.getOrDefault(field.signal(), 0)));
    }
    BigDecimal value = number.multiply(field.factor()).add(field.offset());
    return Scaled.of(
        value.setScale(
            decimals.merge(field.signal(), value.scale(), Math::max), RoundingMode.UNNECESSARY));
  }
}
