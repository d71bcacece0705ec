package org.pulsegate.adapters.intellivue;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.charset.StandardCharsets.UTF_16BE;
import static org.pulsegate.adapters.intellivue.Messages.attribute;
import static org.pulsegate.adapters.intellivue.Messages.block;
import static org.pulsegate.adapters.intellivue.Messages.list;
import static org.pulsegate.adapters.intellivue.Messages.u16;
import static org.pulsegate.adapters.intellivue.Messages.u32;

import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.nio.charset.Charset;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.pulsegate.adapters.driver.Speaker;
import org.pulsegate.adapters.simulator.Physiology;
import org.pulsegate.adapters.simulator.Simulator;
import org.pulsegate.computation.signal.Entry;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;

/**
 * A monitor in demonstration mode. It answers only an associated host, and drops one that is
 * silent.
 */
final class IntelliVueSpeaker implements Speaker {
  private static final int PATIENCE_S = 10;
  private static final int BLOCK_TICKS = 2048;
  private static final int MMHG = 0x0f20;

  /**
   * The counter of ticks wraps half a minute after the start, as a real one does every six days.
   */
  private static final int FIRST_TICK = -30 * 8000;

  /** The raw value is 8192 + the signal's value x gain. */
  private record Wave(int id, Signal signal, int ticksPerSample, int unit, int gain) {}

  private static final List<Wave> WAVES =
      List.of(
          new Wave(0x0102, Signal.ECG, 32, 0x10b2, 200),
          new Wave(0x4bb4, Signal.PPG, 64, 0x0200, 2000),
          new Wave(0x4a10, Signal.ABP, 64, MMHG, 16));

  private final Simulator simulator;
  private final long startS;
  private final Frames frames = new Frames(this::obey, bytes -> {});
  private final ByteArrayOutputStream out = new ByteArrayOutputStream();
  private final Map<Integer, Long> polledUntilS = new HashMap<>();
  private List<Integer> labels = List.of();
  private boolean associated;
  private boolean confirmed;
  private long nowS;
  private long heardS;
  private Entry.@Nullable Cuff cuff;

  IntelliVueSpeaker(Simulator simulator, long startS) {
    this.simulator = simulator;
    this.startS = startS;
  }

  @Override
  public byte[] hear(byte[] bytes) {
    for (byte value : bytes) {
      frames.take(Byte.toUnsignedInt(value));
    }
    return flush();
  }

  @Override
  public byte[] speak(long second) {
    nowS = second + 1;
    for (Entry entry : simulator.entries(Span.before(nowS * Span.SECOND_US, 1))) {
      cuff = entry instanceof Entry.Cuff taken ? taken : cuff;
    }
    if (associated && second - heardS >= PATIENCE_S) {
      part("19");
    }
    for (long index = second * 8000 / BLOCK_TICKS;
        isPolled(Messages.WAVES) && index < nowS * 8000 / BLOCK_TICKS;
        index++) {
      long block = index;
      send(
          Messages.EXTENDED_POLL,
          Messages.WAVES,
          block * BLOCK_TICKS,
          WAVES.stream()
              .filter(wave -> labels.contains(0x20000 + wave.id()))
              .map(wave -> wave(wave, block))
              .toList());
    }
    if (isPolled(Messages.NUMERICS)) {
      send(
          Messages.EXTENDED_POLL,
          Messages.NUMERICS,
          nowS * 8000,
          numerics(simulator.truth((double) second)));
    }
    if (isPolled(Messages.ALARMS)) {
      String low =
          "4bb8003e02000000"
              + "000600000002"
              + "0204"
              + block("0".repeat(20) + text("** SpO2 LOW", UTF_16BE));
      List<String> alarms =
          simulator.value(Signal.SPO2, (double) second) < 90 ? List.of(low) : List.of();
      send(
          Messages.EXTENDED_POLL,
          Messages.ALARMS,
          nowS * 8000,
          List.of(object(1, attribute(0x0902, list(alarms)))));
    }
    return flush();
  }

  private boolean isPolled(int objectClass) {
    return nowS <= polledUntilS.getOrDefault(objectClass, 0L);
  }

  private void obey(ByteBuffer message) {
    heardS = nowS;
    if (message.get(0) == 0x0d) {
      part("0e");
      associated = true;
      String time =
          DateTimeFormatter.ofPattern("uuuuMMddHHmmss'00'", Locale.ROOT)
              .format(LocalDateTime.ofEpochSecond(startS + nowS, 0, ZoneOffset.UTC));
      String attributes =
          list(
              List.of(
                  attribute(0x0987, time),
                  attribute(0x098f, ticks(nowS * 8000)),
                  attribute(0x0928, text("Philips", US_ASCII) + text("M8000", US_ASCII)),
                  attribute(0x0946, "2000")));
      out.writeBytes(
          Messages.framed(
              Messages.data(
                  Messages.REQUEST,
                  1,
                  Messages.CONFIRMED_EVENT,
                  Messages.MONITOR_ID
                      + ticks(nowS * 8000)
                      + u16(Messages.CREATED)
                      + block(Messages.MONITOR_ID + attributes))));
    } else if (message.get(0) == 0x09) {
      part("0a");
    } else if (associated) {
      try {
        request(new Mder(message).skip(10));
      } catch (Mder.Malformed e) {
        part("19");
      }
    }
  }

  private void request(Mder message) {
    int command = message.u16();
    Mder body = message.block().skip(10);
    confirmed |= command == Messages.CONFIRMED_EVENT;
    if (confirmed && command == Messages.SET) {
      labels = body.skip(8).block().list(Mder::i32);
    } else if (confirmed && command == Messages.ACTION) {
      boolean extended = body.u16() == Messages.EXTENDED_POLL;
      int objectClass = body.skip(6).u16();
      if (extended) {
        polledUntilS.put(objectClass, nowS + body.skip(10).i32() / 8000);
      } else if (objectClass == Messages.MONITOR) {
        send(
            Messages.SINGLE_POLL,
            objectClass,
            nowS * 8000,
            List.of(
                object(
                    0,
                    attribute(
                        0x092d,
                        list(
                            List.of(
                                "00010008" + text("SIMULATED", US_ASCII),
                                "00040058" + text("A.00.00", US_ASCII)))))));
      }
    }
  }

  private void part(String kind) {
    associated = false;
    confirmed = false;
    polledUntilS.clear();
    out.writeBytes(Messages.framed(kind + "00"));
  }

  private List<String> numerics(Physiology state) {
    List<String> objects =
        new ArrayList<>(
            List.of(
                object(1, attribute(0x0950, value(0x4182, 0x0aa0, state.heartRatePerMin()))),
                object(2, attribute(0x0950, value(0x4bb8, 0x0220, state.spo2Percent()))),
                object(3, attribute(0x0950, value(0x4822, 0x0aa0, state.heartRatePerMin()))),
                object(4, pressure(0x4a11, state.systolicMmHg(), state.diastolicMmHg()))));
    Entry.Cuff last = cuff;
    if (last != null) {
      objects.add(
          object(
              5,
              pressure(0x4a05, last.systolicMmHg(), last.diastolicMmHg()),
              attribute(0x0991, ticks(last.timeUs() / Messages.TICK_US))));
    }
    return objects;
  }

  /** As on a real monitor, only some results describe the wave. */
  private String wave(Wave wave, long block) {
    int samples = BLOCK_TICKS / wave.ticksPerSample();
    String raw =
        IntStream.range(0, samples)
            .mapToObj(
                i ->
                    u16(
                        8192
                            + (int)
                                Math.round(
                                    wave.gain()
                                        * simulator.value(
                                            wave.signal(),
                                            (block * BLOCK_TICKS + (long) i * wave.ticksPerSample())
                                                / 8000.0))))
            .collect(Collectors.joining());
    String data = attribute(0x096e, u16(wave.id()) + "0000" + block(raw));
    return block % 4 != WAVES.indexOf(wave)
        ? object(wave.id(), data)
        : object(
            wave.id(),
            data,
            attribute(0x096d, u16(samples) + "100e0000"),
            attribute(0x098d, u32(wave.ticksPerSample())),
            attribute(0x0996, u16(wave.unit())),
            attribute(0x096f, u32(0) + u32(1) + u16(8192) + u16(8192 + wave.gain())));
  }

  private void send(int action, int objectClass, long atTicks, List<String> objects) {
    String result =
        (action == Messages.EXTENDED_POLL ? "00010001" : "0001")
            + ticks(atTicks)
            + "f".repeat(16)
            + "0001"
            + u16(objectClass)
            + "0000"
            + list(List.of("0000" + list(objects)));
    out.writeBytes(
        Messages.framed(
            Messages.data(
                Messages.RESULT,
                1,
                Messages.ACTION,
                Messages.MONITOR_ID + u16(action) + block(result))));
  }

  private byte[] flush() {
    byte[] bytes = out.toByteArray();
    out.reset();
    return bytes;
  }

  private static String pressure(int firstId, double systolic, double diastolic) {
    return attribute(
        0x094b,
        list(
            List.of(
                value(firstId, MMHG, systolic),
                value(firstId + 1, MMHG, diastolic),
                value(firstId + 2, MMHG, (systolic + 2 * diastolic) / 3))));
  }

  private static String value(int id, int unit, double number) {
    return u16(id) + "0000" + u16(unit) + u32((int) Math.rint(number));
  }

  private static String object(int handle, String... attributes) {
    return u16(handle) + list(List.of(attributes));
  }

  private static String text(String text, Charset charset) {
    return block(HexFormat.of().formatHex(text.getBytes(charset)));
  }

  private static String ticks(long sinceStart) {
    return u32((int) (FIRST_TICK + sinceStart));
  }
}
