package org.pulsegate.adapters.contec;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.pulsegate.adapters.driver.Alarm;
import org.pulsegate.adapters.driver.Decoder;
import org.pulsegate.adapters.driver.Identity;
import org.pulsegate.adapters.driver.OximeterStream;
import org.pulsegate.adapters.driver.Sink;
import org.pulsegate.computation.signal.Channel;
import org.pulsegate.computation.signal.Chunk;
import org.pulsegate.computation.signal.Signal;

/**
 * Contec's V7.0 protocol. It has no checksum, so live packets count only in a run, each confirmed
 * by the next one's start.
 */
final class NineByteDecoder extends Decoder {
  static final int RATE_HZ = 60;
  static final int BYTES = 9;
  static final int LIVE = 0x01;
  static final int MODEL = 0x02;
  static final int START = 0xa1;
  static final int STOP = 0xa2;
  static final int ASK_MODEL = 0xa8;
  static final int STILL_HERE = 0xaf;

  private static final int STOP_DOWNLOAD = 0xa7;
  private static final Map<Integer, Integer> LENGTHS =
      Map.of(
          LIVE, 9, MODEL, 9, 0x03, 9, 0x04, 9, 0x0b, 4, 0x0c, 2, 0x0d, 3, 0x0e, 3, 0x0f, 8, 0x11,
          9);
  private static final Channel PERFUSION = new Channel(Signal.PERFUSION_INDEX, RATE_HZ, 100, 0);

  private static final int RUN = 3;

  private final OximeterStream stream;
  private final List<int[]> unconfirmed = new ArrayList<>();
  private final int[] packet = new int[BYTES];
  private int length;
  private long skipped;
  private boolean inRun;
  private long liveMs;
  private boolean hasPerfusion;
  private String model = "";

  NineByteDecoder(Sink sink) {
    super(sink);
    stream = new OximeterStream(sink, RATE_HZ);
  }

  @Override
  protected void take(int value) {
    if (value < 0x80) {
      finishPacket();
    }
    if (length == BYTES || (length == 0 && value >= 0x80)) {
      skip(length + 1);
    } else {
      packet[length++] = value;
    }
  }

  @Override
  public void end() {
    finishPacket();
    skip(0);
  }

  private void finishPacket() {
    if (length == 0) {
      return;
    }
    if (length != LENGTHS.getOrDefault(packet[0], 0)) {
      skip(length);
      return;
    }
    int[] data = new int[BYTES - 2];
    Arrays.setAll(data, i -> (packet[i + 2] & 0x7f) | (packet[1] >> i & 1) << 7);
    if (packet[0] == LIVE) {
      unconfirmed.add(data);
      inRun |= unconfirmed.size() == RUN;
      if (inRun) {
        unconfirmed.forEach(this::live);
        unconfirmed.clear();
      }
    } else if (packet[0] == MODEL && skipped == 0) {
      model =
          (data[0] == 0 ? "" : model.substring(0, Math.min(6, model.length())))
              + new String(data, 1, 6);
      sink.identity(new Identity(model, "", ""));
    }
    length = 0;
  }

  @Override
  protected List<byte[]> due() {
    List<byte[]> requests = new ArrayList<>();
    if (every("greeting", Long.MAX_VALUE)) {
      Stream.of(STOP_DOWNLOAD, STOP, ASK_MODEL)
          .map(NineByteDecoder::command)
          .forEach(requests::add);
    }
    if ((frames() == 0 || nowMs() - liveMs >= 2000) && every("start", 2000)) {
      requests.add(command(START));
    }
    if (every("keep-alive", 5000)) {
      requests.add(command(STILL_HERE));
    }
    return requests;
  }

  @Override
  public List<byte[]> farewell() {
    return List.of(command(STOP));
  }

  static byte[] command(int code) {
    return hex("7d81" + Integer.toHexString(code) + "808080808080");
  }

  private void skip(int bytes) {
    reject(bytes + BYTES * unconfirmed.size());
    skipped += bytes + (long) BYTES * unconfirmed.size();
    unconfirmed.clear();
    inRun = false;
    length = 0;
  }

  /** Only these count as frames: the shorter answers are too like noise, and bring no data. */
  private void live(int[] data) {
    for (int i = 0;
        frames() > 0 && i < Math.min(RATE_HZ, Math.round((double) skipped / BYTES));
        i++) {
      stream.blank();
      perfusion(Chunk.MISSING);
    }
    skipped = 0;
    liveMs = nowMs();
    countFrame();
    boolean off = (data[0] & 0x80) != 0;
    if (off) {
      stream.blank();
    } else {
      stream.packet(data[1] & 0x7f, data[3], data[4]);
    }
    int index = data[5] | data[6] << 8;
    perfusion(off || (data[2] & 0x10) != 0 || index < 1 || index > 2200 ? Chunk.MISSING : index);
    sink.alarms(
        "oximeter",
        off
            ? List.of(Alarm.sensorOff(Signal.SPO2))
            : (data[0] & 0x20) != 0
                ? List.of(Alarm.physiological("contec", "spo2-low", "Low SpO2"))
                : List.of());
  }

  /** Most units never give one, and should not have an Observation a minute that says so. */
  private void perfusion(int count) {
    if (!hasPerfusion && count != Chunk.MISSING) {
      hasPerfusion = true;
      sink.resume(PERFUSION, 0);
    }
    if (hasPerfusion) {
      sink.sample(PERFUSION, count);
    }
  }
}
