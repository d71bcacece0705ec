package org.pulsegate.adapters.bis;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.math.BigDecimal;
import java.time.format.DateTimeFormatter;
import java.util.List;
import java.util.Locale;
import java.util.function.IntFunction;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.pulsegate.adapters.driver.Alarm;
import org.pulsegate.adapters.driver.Identity;
import org.pulsegate.adapters.driver.Scaled;
import org.pulsegate.adapters.driver.Sink;
import org.pulsegate.adapters.driver.TextDecoder;

/** Records of fields between bars, one every 5 s. */
final class AsciiDecoder extends TextDecoder {
  static final DateTimeFormatter TIME =
      DateTimeFormatter.ofPattern("MM/dd/uuuu HH:mm:ss", Locale.ROOT);

  private static final int USUAL_FIELDS = 35;
  private static final int USUAL_COMBINED = 26;
  private static final int BLOCK_FIELDS = 9;
  private static final int ALARM_FIELD = 4;
  private static final Pattern OTHER_RECORD = Pattern.compile("TIME|IMPEDNCE|ERROR|CLEAR|EVENT");

  private int fieldCount = USUAL_FIELDS;
  private int combined = USUAL_COMBINED;
  private boolean sawHeader;

  AsciiDecoder(Sink sink) {
    super(sink);
  }

  @Override
  protected boolean read(String text) {
    List<String> fields = Stream.of(text.split("\\|", -1)).map(String::strip).toList();
    int count = fields.size() - 1;
    if (count > 1 && fields.get(0).equals("VERSION")) {
      sink.identity(new Identity("", count > 8 ? fields.get(8) : "", ""));
      return true;
    }
    if (count > 1 && fields.get(0).equals("S_HDR3")) {
      int at = fields.indexOf("Ch. 12");
      if (at <= ALARM_FIELD || count < Math.max(USUAL_FIELDS, at + BLOCK_FIELDS)) {
        return false;
      }
      fieldCount = count;
      combined = at;
      sawHeader = true;
      sink.identity(new Identity("", "", fields.get(1).replaceFirst("^SYS *", "")));
      return true;
    }
    if (count > 0 && OTHER_RECORD.matcher(fields.get(0)).matches()) {
      return true;
    }
    if ((count != fieldCount && count != USUAL_FIELDS)
        || !fields.get(count).isEmpty()
        || !clock(fields.get(0), TIME)) {
      return false;
    }
    int from = count == fieldCount ? combined : USUAL_COMBINED;
    IntFunction<@Nullable BigDecimal> number = offset -> Scaled.parse(fields.get(from + offset));
    new BisNumerics(
            number.apply(3),
            number.apply(0),
            number.apply(1),
            number.apply(4),
            number.apply(5),
            number.apply(6))
        .sendTo(sink);
    String alarm = fields.get(ALARM_FIELD);
    sink.alarms(
        "limits",
        alarm.matches("High|Low")
            ? List.of(
                Alarm.physiological(
                    BisNumerics.PROTOCOL, alarm, "BIS " + alarm.toLowerCase(Locale.ROOT)))
            : List.of());
    return true;
  }

  /** D asks for the header and then data; V for the serial number. */
  @Override
  protected List<byte[]> due() {
    if (frames() > 0 && every("version", Long.MAX_VALUE)) {
      return List.of((sawHeader ? "V" : "VD").getBytes(US_ASCII));
    }
    return (frames() == 0 || msSinceFrame() > 10_000) && every("data", 10_000)
        ? List.of("D".getBytes(US_ASCII))
        : List.of();
  }
}
