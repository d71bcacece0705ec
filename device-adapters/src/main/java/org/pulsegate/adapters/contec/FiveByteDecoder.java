package org.pulsegate.adapters.contec;

import java.util.ArrayList;
import java.util.List;
import org.pulsegate.adapters.driver.Alarm;
import org.pulsegate.adapters.driver.Decoder;
import org.pulsegate.adapters.driver.OximeterStream;
import org.pulsegate.adapters.driver.Sink;
import org.pulsegate.computation.signal.Chunk;
import org.pulsegate.computation.signal.Signal;

/**
 * The older Contec stream and BCI's, which differ in their rate and in a few bits. One packet in 32
 * of pure noise would frame, so packets count only in a run, each confirmed by the next one's
 * start.
 */
final class FiveByteDecoder extends Decoder {
  static final int BYTES = 5;
  private static final int RUN = 6;

  /** More lost packets than this are left to the clock to record as a gap. */
  private static final int LONGEST_FILL = 100;

  private final boolean bci;
  private final OximeterStream stream;
  private final List<int[]> unconfirmed = new ArrayList<>();
  private int[] packet = new int[BYTES];
  private int length;
  private boolean inRun;
  private long skipped;

  FiveByteDecoder(Sink sink, boolean bci, int rateHz) {
    super(sink);
    this.bci = bci;
    stream = new OximeterStream(sink, rateHz);
  }

  @Override
  protected void take(int value) {
    if (value >= 0x80) {
      finishPacket();
    }
    if (length == BYTES || (length == 0 && value < 0x80)) {
      breakRun(length + 1);
      length = 0;
    } else {
      packet[length++] = value;
    }
  }

  @Override
  public void end() {
    finishPacket();
    breakRun(0);
  }

  private void finishPacket() {
    if (length == BYTES && (!bci || packet[1] <= 100)) {
      unconfirmed.add(packet);
      packet = new int[BYTES];
      if (inRun || unconfirmed.size() == RUN) {
        for (int i = 0;
            frames() > 0 && i < Math.min(LONGEST_FILL, Math.round((double) skipped / BYTES));
            i++) {
          stream.blank();
        }
        unconfirmed.forEach(this::emit);
        unconfirmed.clear();
        inRun = true;
        skipped = 0;
      }
    } else if (length > 0) {
      breakRun(length);
    }
    length = 0;
  }

  private void breakRun(int bytes) {
    int dropped = bytes + BYTES * unconfirmed.size();
    reject(dropped);
    skipped += dropped;
    unconfirmed.clear();
    inRun = false;
  }

  private void emit(int[] bytes) {
    countFrame();
    boolean off = (bytes[0] & (bci ? 0x30 : 0x10)) != 0 || (bytes[2] & 0x10) != 0;
    if (off) {
      stream.blank();
    } else {
      stream.packet(
          bci && bytes[1] == 0 ? Chunk.MISSING : bytes[1],
          bytes[3] + 2 * (bytes[2] & 0x40),
          bytes[4]);
    }
    List<Alarm> alarms = new ArrayList<>();
    if (off) {
      alarms.add(Alarm.sensorOff(Signal.SPO2));
    } else if (!bci && (bytes[0] & 0x20) != 0) {
      alarms.add(Alarm.physiological("contec", "spo2-dropping", "SpO2 is dropping"));
    }
    sink.alarms("oximeter", alarms);
  }
}
