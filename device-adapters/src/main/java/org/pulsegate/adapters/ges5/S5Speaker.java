package org.pulsegate.adapters.ges5;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.BiConsumer;
import java.util.stream.DoubleStream;
import org.jspecify.annotations.Nullable;
import org.pulsegate.adapters.driver.Speaker;
import org.pulsegate.adapters.simulator.Physiology;
import org.pulsegate.adapters.simulator.Simulator;
import org.pulsegate.computation.signal.Entry;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;

/**
 * A CARESCAPE with an arterial line on channel 1 and an entropy module. It is silent until asked.
 */
final class S5Speaker implements Speaker {
  private static final int LEVEL = 11;
  private static final int MOST_SAMPLES_PER_S = 600;
  private static final int MEASURING = 3;
  private static final int NO_VALUE = -32_767;
  private static final double LOW_SPO2 = 90;

  private final Simulator simulator;
  private final long startS;
  private final Records records = new Records(this::obey, bytes -> {});
  private final List<Wave> waves = new ArrayList<>();
  private int intervalS;
  private long nextNumericsS;
  private boolean sendsAlarms;
  private boolean alarming;
  private Entry.@Nullable Cuff cuff;

  S5Speaker(Simulator simulator, long startS) {
    this.simulator = simulator;
    this.startS = startS;
  }

  @Override
  public byte[] hear(byte[] bytes) {
    for (byte value : bytes) {
      records.take(Byte.toUnsignedInt(value));
    }
    return new byte[0];
  }

  @Override
  public byte[] speak(long second) {
    for (Entry entry : simulator.entries(Span.before((second + 1) * Span.SECOND_US, 1))) {
      cuff = entry instanceof Entry.Cuff taken ? taken : cuff;
    }
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    BiConsumer<Integer, List<Records.Subrecord>> send =
        (type, subrecords) ->
            out.writeBytes(
                Records.frame(new Records.Content(LEVEL, startS + second, type, subrecords)));
    if (intervalS > 0 && second >= nextNumericsS) {
      nextNumericsS = second + intervalS;
      send.accept(Records.NUMERICS, List.of(basic(second), entropy(second)));
    }
    if (!waves.isEmpty()) {
      send.accept(Records.WAVES, waves.stream().map(wave -> wave(wave, second)).toList());
    }
    if (sendsAlarms && alarming != (simulator.value(Signal.SPO2, (double) second) < LOW_SPO2)) {
      alarming = !alarming;
      ByteBuffer data =
          Records.buffer(S5Decoder.ALARM_ENTRIES_AT + 5 * S5Decoder.ALARM_ENTRY_BYTES);
      data.put(S5Decoder.ALARM_ENTRIES_AT, (alarming ? "SpO2 low" : "").getBytes(US_ASCII))
          .putShort(S5Decoder.ALARM_ENTRIES_AT + 82, (short) (alarming ? 2 : 0));
      send.accept(Records.ALARMS, List.of(new Records.Subrecord(1, data)));
    }
    return out.toByteArray();
  }

  private void obey(Records.Content request) {
    ByteBuffer data =
        request.subrecords().stream()
            .findFirst()
            .map(Records.Subrecord::data)
            .orElse(Records.buffer(0));
    if (request.mainType() == Records.NUMERICS && data.limit() >= 3) {
      intervalS = data.getShort(1);
      nextNumericsS = 0;
    } else if (request.mainType() == Records.ALARMS && data.limit() >= 2) {
      sendsAlarms = data.getShort(0) == 2;
    } else if (request.mainType() == Records.WAVES && data.limit() >= 12) {
      waves.clear();
      for (int at = 4;
          at < 12 && data.getShort(0) == 0 && data.get(at) != (byte) Records.END_OF_LIST;
          at++) {
        Wave.byId(data.get(at))
            .filter(
                wave ->
                    wave.signal() != null
                        && wave.rateHz() + waves.stream().mapToInt(Wave::rateHz).sum()
                            <= MOST_SAMPLES_PER_S)
            .ifPresent(waves::add);
      }
    }
  }

  private Records.Subrecord basic(long second) {
    Physiology state = simulator.truth((double) second);
    double systolic = state.systolicMmHg();
    double diastolic = state.diastolicMmHg();
    ByteBuffer data = Records.buffer(Numerics.SUBRECORD_BYTES);
    group(
        data,
        0,
        MEASURING | 1 << 3,
        2 << 8,
        state.heartRatePerMin(),
        NO_VALUE,
        NO_VALUE,
        NO_VALUE,
        15);
    group(
        data,
        16,
        MEASURING,
        1,
        100 * systolic,
        100 * diastolic,
        100 * (systolic + 2 * diastolic) / 3,
        state.heartRatePerMin());
    group(data, 86, MEASURING, 7, 100 * state.skinTemperatureC());
    group(
        data,
        118,
        MEASURING,
        0,
        100 * Math.rint(state.spo2Percent()),
        state.heartRatePerMin(),
        100 * state.pulseAmplitude());
    Entry.Cuff last = cuff;
    if (last == null) {
      group(data, 72, MEASURING, 0, NO_VALUE, NO_VALUE, NO_VALUE, NO_VALUE);
    } else {
      group(
          data,
          72,
          MEASURING,
          second - Span.seconds(last.timeUs()) > 60 ? 0x100 : 0,
          100 * last.systolicMmHg(),
          100 * last.diastolicMmHg(),
          NO_VALUE,
          NO_VALUE);
    }
    return new Records.Subrecord(S5Decoder.DISPLAYED, data);
  }

  private Records.Subrecord entropy(long second) {
    ByteBuffer data =
        Records.buffer(Numerics.SUBRECORD_BYTES)
            .putShort(Numerics.SUBRECORD_BYTES - 2, (short) (2 << 8));
    double depth = simulator.truth((double) second).depth();
    group(data, 112, MEASURING, 0, 89 - 45 * depth, 98 - 52 * depth, 0);
    return new Records.Subrecord(S5Decoder.DISPLAYED, data);
  }

  private static void group(ByteBuffer data, int offset, int status, int label, double... values) {
    data.position(4 + offset).putInt(status).putShort((short) label);
    DoubleStream.of(values).forEach(value -> data.putShort((short) Math.round(value)));
  }

  private Records.Subrecord wave(Wave wave, long second) {
    ByteBuffer data =
        Records.buffer(6 + 2 * wave.rateHz()).putShort((short) wave.rateHz()).putInt(0);
    for (int i = 0; i < wave.rateHz(); i++) {
      data.putShort(
          (short)
              Math.round(
                  wave.gain()
                      * simulator.value(
                          Objects.requireNonNull(wave.signal()),
                          second + (double) i / wave.rateHz())));
    }
    return new Records.Subrecord(wave.id(), data);
  }
}
