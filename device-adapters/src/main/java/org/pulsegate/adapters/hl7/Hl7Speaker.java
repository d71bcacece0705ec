package org.pulsegate.adapters.hl7;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.ByteArrayOutputStream;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.pulsegate.adapters.driver.Speaker;
import org.pulsegate.adapters.ingest.Ids;
import org.pulsegate.adapters.simulator.Physiology;
import org.pulsegate.adapters.simulator.Simulator;
import org.pulsegate.computation.signal.Chunk;
import org.pulsegate.computation.signal.Decimals;
import org.pulsegate.computation.signal.Entry;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;

/** A gateway in demonstration mode: each second, a framed message of numerics and one of waves. */
public final class Hl7Speaker implements Speaker {
  private static final DateTimeFormatter TIME =
      DateTimeFormatter.ofPattern("uuuuMMddHHmmssxx", Locale.ROOT).withZone(ZoneOffset.UTC);
  private static final String MMHG = "266016^MDC_DIM_MMHG^MDC";
  private static final String PER_MINUTE = "264864^MDC_DIM_BEAT_PER_MIN^MDC";
  private static final Map<Signal, List<String>> WAVES =
      Map.of(
          Signal.ECG, List.of("131330^MDC_ECG_ELEC_POTL_II", "266418^MDC_DIM_MILLI_VOLT^MDC"),
          Signal.PPG, List.of("150452^MDC_PULS_OXIM_PLETH", "262656^MDC_DIM_DIMLESS^MDC"),
          Signal.ABP, List.of("150036^MDC_PRESS_BLD_ART_ABP", MMHG));

  private final Simulator simulator;
  private final long startS;
  private final String patient;

  /** The patient's id is one that FHIR allows, and so needs no escaping. */
  public Hl7Speaker(Simulator simulator, long startS, String patient) {
    this.simulator = simulator;
    this.startS = startS;
    this.patient = Ids.patient(patient);
  }

  @Override
  public byte[] speak(long second) {
    Physiology state = simulator.truth((double) second);
    List<String> numerics =
        new ArrayList<>(
            List.of(
                number(
                    "147842^MDC_ECG_HEART_RATE",
                    "1.1.1.1",
                    state.heartRatePerMin(),
                    PER_MINUTE,
                    second),
                number(
                    "150456^MDC_PULS_OXIM_SAT_O2",
                    "1.2.1.1",
                    state.spo2Percent(),
                    "262688^MDC_DIM_PERCENT^MDC",
                    second),
                number(
                    "149530^MDC_PULS_OXIM_PULS_RATE",
                    "1.2.1.2",
                    state.heartRatePerMin(),
                    PER_MINUTE,
                    second)));
    for (Entry entry : simulator.entries(Span.before((second + 1) * Span.SECOND_US, 1))) {
      if (entry instanceof Entry.Cuff cuff) {
        numerics.add(
            number(
                "150021^MDC_PRESS_BLD_NONINV_SYS", "1.3.1.1", cuff.systolicMmHg(), MMHG, second));
        numerics.add(
            number(
                "150022^MDC_PRESS_BLD_NONINV_DIA", "1.3.1.2", cuff.diastolicMmHg(), MMHG, second));
      }
    }
    List<String> waves = new ArrayList<>();
    for (Chunk chunk : simulator.chunks(second, 1)) {
      List<String> names = WAVES.get(chunk.signal());
      if (names != null) {
        String position = "1.4.1." + (waves.size() + 1);
        waves.add(
            "NA|"
                + names.get(0)
                + "^MDC|"
                + position
                + "|"
                + IntStream.range(0, chunk.size())
                    .mapToObj(i -> Integer.toString(chunk.count(i)))
                    .collect(Collectors.joining("^"))
                + "|||DEMO|||R");
        waves.add(
            "NM|0^MDC_ATTR_SAMP_RATE^MDC|"
                + position
                + ".1|"
                + Decimals.plain(chunk.channel().rateHz())
                + "|264640^MDC_DIM_HZ^MDC|||||R");
        waves.add(
            "NM|2327^MDC_ATTR_NU_MSMT_RES^MDC|"
                + position
                + ".2|"
                + Decimals.plain(1 / chunk.channel().gain())
                + "|"
                + names.get(1)
                + "|||||R");
      }
    }
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    out.writeBytes(message(2 * second, numerics));
    out.writeBytes(message(2 * second + 1, waves));
    return out.toByteArray();
  }

  private String number(String code, String position, double value, String unit, long second) {
    return "NM|"
        + code
        + "^MDC|"
        + position
        + "|"
        + Math.round(value)
        + "|"
        + unit
        + "||DEMO|||R|||"
        + time(second);
  }

  private byte[] message(long number, List<String> rows) {
    long second = number / 2;
    String text =
        "MSH|^~\\&|PULSEGATE_SIMULATOR||||"
            + time(second + 1)
            + "||ORU^R01^ORU_R01|"
            + number
            + "|P|2.6|||AL|NE\rPID|||"
            + patient
            + "\rOBR|1||||||"
            + time(second)
            + "|"
            + time(second + 1)
            + "\r"
            + IntStream.range(0, rows.size())
                .mapToObj(i -> "OBX|" + (i + 1) + "|" + rows.get(i) + "\r")
                .collect(Collectors.joining());
    return Mllp.frame(text.getBytes(US_ASCII));
  }

  private String time(long second) {
    return TIME.format(Instant.ofEpochSecond(startS + second));
  }
}
