package org.pulsegate.adapters.ges5;

import java.math.BigDecimal;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.pulsegate.adapters.driver.Alarm;
import org.pulsegate.adapters.driver.Claims;
import org.pulsegate.adapters.driver.Scaled;
import org.pulsegate.adapters.driver.Sink;
import org.pulsegate.computation.signal.DeviceCode;
import org.pulsegate.computation.signal.Signal;

/** Reads the displayed values, and remembers what the waves need to know of them. */
final class Numerics {
  static final int SUBRECORD_BYTES = 278;

  private static final List<String> PRESSURES =
      List.of(
          "", "ART", "CVP", "PA", "RAP", "RVP", "LAP", "ICP", "ABP", "P1", "P2", "P3", "P4", "P5",
          "P6", "", "FEM", "UAC", "UVC");
  private static final Set<String> ARTERIES = Set.of("ART", "ABP", "FEM", "UAC");
  private static final List<String> SITES =
      List.of(
          "",
          "oesophagus",
          "nose",
          "ear",
          "rectum",
          "bladder",
          "axilla",
          "skin",
          "airway",
          "room",
          "myocardium",
          "T1",
          "T2",
          "T3",
          "T4",
          "core",
          "surface");
  private static final Set<String> BODY_SITES =
      Set.of("oesophagus", "nose", "ear", "rectum", "bladder", "axilla", "core");
  private static final List<String> AGENTS =
      List.of("", "none", "halothane", "enflurane", "isoflurane", "desflurane", "sevoflurane");
  private static final List<Signal> ARTERIAL =
      List.of(Signal.ABP_SYSTOLIC, Signal.ABP_DIASTOLIC, Signal.ABP_MEAN);
  private static final List<Signal> CUFF =
      List.of(Signal.CUFF_SYSTOLIC, Signal.CUFF_DIASTOLIC, Signal.CUFF_MEAN);
  private static final int ZEROING = 2;
  private static final int CUFF_IS_OLD = 0x100;

  private final Sink sink;
  private final Claims claims = new Claims();
  private final Map<Group, Group.Values> latest = new HashMap<>();
  private Group.@Nullable Values lastCuff;
  private int arterialChannel;

  Numerics(Sink sink) {
    this.sink = sink;
  }

  void read(ByteBuffer subrecord, long nowUs) {
    // A monitor leaves out classes that it lacks, so their order says nothing.
    int recordClass = subrecord.getShort(SUBRECORD_BYTES - 2) >> 8 & 0xf;
    arterialChannel = recordClass == 0 ? 0 : arterialChannel;
    List<Alarm> alarms = new ArrayList<>();
    for (Group group : Group.ALL) {
      if (group.recordClass() == recordClass) {
        latest.remove(group);
        group
            .read(subrecord)
            .ifPresent(
                values -> {
                  latest.put(group, values);
                  publish(values, nowUs);
                  alarms.addAll(alarms(values));
                });
      }
    }
    sink.alarms("class " + recordClass, alarms);
  }

  /** The pressure channel that is in an artery, by its label; 0 if none is. */
  int arterialChannel() {
    return arterialChannel;
  }

  boolean hasModule(String name) {
    return latest.keySet().stream().anyMatch(group -> group.name().equals(name));
  }

  /** While a transducer is zeroed, it measures the room. */
  boolean isZeroing(int channel) {
    return latest.values().stream()
        .anyMatch(
            values ->
                values.group().name().equals("pressure")
                    && values.group().number() == channel
                    && values.has(ZEROING));
  }

  private void publish(Group.Values values, long nowUs) {
    Group group = values.group();
    if (group.name().equals("nibp")) {
      cuff(values);
      return;
    }
    String label = label(values);
    boolean zeroing = group.name().equals("pressure") && values.has(ZEROING);
    // An unused channel keeps its label, and must not hold the place of one in use.
    if (ARTERIES.contains(label)
        && (values.values().get(2) != null || zeroing)
        && claims.holds(Signal.ABP, group.number(), nowUs)) {
      arterialChannel = group.number();
    }
    // The monitor shows a BIS at any signal quality.
    BigDecimal quality = group.name().equals("bis") ? values.values().get(1) : null;
    for (int i = 0; i < group.fields().size(); i++) {
      Group.Field field = group.fields().get(i);
      BigDecimal value = zeroing ? null : values.values().get(i);
      Signal signal = signal(values, i, nowUs);
      if (signal == Signal.BIS) {
        sink.reading(
            signal,
            Scaled.within(quality, 15, 100) == null ? null : value,
            Scaled.within(quality, 50, 100) == null);
      } else if (signal == null) {
        String name = group.name() + "." + field.name();
        String position = (group.number() == 0 ? "" : group.number() + " ") + label;
        sink.reading(
            DeviceCode.of(Records.PROTOCOL, name, name, field.ucum()).at(position), value, false);
      } else if (value != null || signal != Signal.RESPIRATION_RATE) {
        sink.reading(signal, value, false);
      }
    }
  }

  private @Nullable Signal signal(Group.Values values, int index, long nowUs) {
    Group group = values.group();
    int rateSource = values.status() >> 3 & 0xf;
    return switch (group.name() + "." + group.fields().get(index).name()) {
      // The rate on the screen may be that of a pressure or of the oximeter.
      case "ecg.hr" -> rateSource < 2 || rateSource > 6 ? Signal.HEART_RATE : null;
      case "ecg.rr" -> Signal.RESPIRATION_RATE;
      case "spo2.spo2" -> Signal.SPO2;
      case "spo2.pulse" -> Signal.PULSE_RATE;
      case "bis.bis" -> Signal.BIS;
      case "pressure.sys", "pressure.dia", "pressure.mean" ->
          group.number() == arterialChannel ? ARTERIAL.get(index) : null;
      case "temperature.value" -> {
        Signal site =
            BODY_SITES.contains(label(values))
                ? Signal.BODY_TEMPERATURE
                : label(values).matches("skin|surface") ? Signal.SKIN_TEMPERATURE : null;
        yield site != null
                && values.values().get(0) != null
                && claims.holds(site, group.number(), nowUs)
            ? site
            : null;
      }
      default -> null;
    };
  }

  /**
   * Every record repeats the last reading. One that we did not see arrive has no known time or
   * patient.
   */
  private void cuff(Group.Values values) {
    Group.Values before = lastCuff;
    lastCuff = values;
    boolean arrived =
        before != null
            && (values.label() & CUFF_IS_OLD) == 0
            && ((before.label() & CUFF_IS_OLD) != 0
                || !before.values().subList(0, 3).equals(values.values().subList(0, 3)));
    if (arrived && values.values().get(0) != null) {
      IntStream.range(0, CUFF.size())
          .forEach(i -> sink.reading(CUFF.get(i), values.values().get(i), false));
      sink.reading(
          DeviceCode.of(Records.PROTOCOL, "nibp.pulse", "nibp.pulse", "/min"),
          values.values().get(3),
          false);
    }
  }

  private static String label(Group.Values values) {
    List<String> names =
        switch (values.group().name()) {
          case "pressure" -> PRESSURES;
          case "temperature" -> SITES;
          case "agent" -> AGENTS;
          default -> List.of();
        };
    return values.label() < names.size() ? names.get(values.label()) : "";
  }

  private static List<Alarm> alarms(Group.Values values) {
    Map<Integer, Alarm> byBit =
        switch (values.group().name()) {
          case "ecg" ->
              Map.of(
                  2,
                  Alarm.physiological(Records.PROTOCOL, "asystole", "Asystole"),
                  11,
                  Alarm.sensorOff(Signal.ECG));
          case "co2" ->
              Map.of(
                  2,
                  Alarm.physiological(Records.PROTOCOL, "apnoea", "Apnoea"),
                  5,
                  Alarm.technical(Records.PROTOCOL, "co2-occlusion", "Gas line blocked"),
                  6,
                  Alarm.technical(Records.PROTOCOL, "co2-leak", "Gas line leaks"));
          case "entropy" -> Map.of(4, Alarm.sensorOff(Signal.EEG));
          default -> Map.of();
        };
    return byBit.entrySet().stream()
        .filter(bit -> values.has(bit.getKey()))
        .map(Map.Entry::getValue)
        .toList();
  }
}
