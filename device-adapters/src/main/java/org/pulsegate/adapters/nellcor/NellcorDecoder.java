package org.pulsegate.adapters.nellcor;

import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeFormatterBuilder;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.pulsegate.adapters.driver.Alarm;
import org.pulsegate.adapters.driver.Identity;
import org.pulsegate.adapters.driver.Scaled;
import org.pulsegate.adapters.driver.Sink;
import org.pulsegate.adapters.driver.TextDecoder;
import org.pulsegate.computation.signal.DeviceCode;
import org.pulsegate.computation.signal.Signal;

/** A line of data every 2 s, under a heading that comes every 25 lines. */
final class NellcorDecoder extends TextDecoder {
  static final DateTimeFormatter TIME =
      new DateTimeFormatterBuilder()
          .parseCaseInsensitive()
          .appendPattern("dd-MMM-uu HH:mm:ss")
          .toFormatter(Locale.ENGLISH);

  private static final String PROTOCOL = "nellcor";
  private static final byte XON = 0x11;
  private static final String VALUE = " +(\\d{1,3}|-{2,3})\\*?";
  private static final Pattern DATA =
      Pattern.compile("(\\S{9}) +(\\S{8})" + VALUE.repeat(3) + "((?: +[A-Z]{2}){0,20})");
  private static final Pattern HEADING = Pattern.compile("(\\S+) +VERSION +(\\S+) .*");
  private static final Pattern OTHER_HEADING = Pattern.compile("(?i)TIME .*SPO2.*|.*SAT-S.*");
  private static final DeviceCode AMPLITUDE = DeviceCode.of(PROTOCOL, "PA", "Pulse amplitude", "");
  private static final Set<String> SENSOR_OFF = Set.of("SD", "SO");
  private static final Set<String> UNUSABLE = Set.of("SD", "SO", "LP", "LM");
  private static final Map<String, String> PHYSIOLOGICAL =
      Map.of(
          "LP",
          "Loss of pulse",
          "LM",
          "Loss of pulse with interference",
          "SL",
          "SpO2 low",
          "SH",
          "SpO2 high",
          "PL",
          "Pulse rate low",
          "PH",
          "Pulse rate high");
  private static final Map<String, String> TECHNICAL =
      Map.of(
          "PS",
          "Searching for a pulse",
          "MO",
          "Interference or motion",
          "AO",
          "Alarms off",
          "AS",
          "Alarm silenced",
          "LB",
          "Low battery");

  /** Whether the device is printing its memory, in the same layout as live data. */
  private boolean inTrend;

  NellcorDecoder(Sink sink) {
    super(sink);
  }

  @Override
  protected boolean read(String text) {
    Matcher heading = HEADING.matcher(text);
    if (heading.matches()) {
      inTrend = text.contains("TREND");
      sink.identity(new Identity(heading.group(1), "", heading.group(2)));
      return true;
    }
    if (text.equalsIgnoreCase("Output Complete")) {
      inTrend = false;
      return true;
    }
    Matcher data = DATA.matcher(text);
    if (!data.matches()) {
      return OTHER_HEADING.matcher(text).matches();
    }
    if (inTrend) {
      return true;
    }
    if (!clock(data.group(1) + " " + data.group(2), TIME)) {
      return false;
    }
    List<String> codes =
        Stream.of(data.group(6).split(" ", -1)).filter(code -> !code.isEmpty()).toList();
    boolean usable = codes.stream().noneMatch(UNUSABLE::contains);
    boolean doubtful = codes.contains("MO") || codes.contains("PS");
    sink.reading(
        Signal.SPO2, usable ? Scaled.within(Scaled.parse(data.group(3)), 1, 100) : null, doubtful);
    sink.reading(
        Signal.PULSE_RATE,
        usable ? Scaled.within(Scaled.parse(data.group(4)), 1, 300) : null,
        doubtful);
    sink.reading(AMPLITUDE, usable ? Scaled.parse(data.group(5)) : null, doubtful);
    sink.alarms("oximeter", codes.stream().map(NellcorDecoder::alarm).toList());
    return true;
  }

  /** Noise can look like an XOFF to the device, which then waits for ever. */
  @Override
  protected List<byte[]> due() {
    return msSinceByte() > 3000 && every("xon", 3000) ? List.of(new byte[] {XON}) : List.of();
  }

  private static Alarm alarm(String code) {
    if (SENSOR_OFF.contains(code)) {
      return Alarm.sensorOff(Signal.SPO2);
    }
    String limit = PHYSIOLOGICAL.get(code);
    return limit != null
        ? Alarm.physiological(PROTOCOL, code, limit)
        : Alarm.technical(PROTOCOL, code, TECHNICAL.getOrDefault(code, code));
  }
}
