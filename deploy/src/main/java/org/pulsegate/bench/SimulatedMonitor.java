package org.pulsegate.bench;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.pulsegate.adapters.simulator.Physiology;
import org.pulsegate.adapters.simulator.Scenario;
import org.pulsegate.adapters.simulator.Simulator;
import org.pulsegate.computation.signal.Channel;
import org.pulsegate.computation.signal.Chunk;
import org.pulsegate.computation.signal.Entry;
import org.pulsegate.computation.signal.Event;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;

/**
 * What one device of a benchmark's bed sends, out of ECG at 250 Hz, PPG and arterial pressure at
 * 125 Hz, and six numerics a second. Beds share these, since simulating costs more than the
 * server's work.
 */
final class SimulatedMonitor {

  /** Of all of a bed's devices together. */
  static final int CHANNELS = 9;

  private static final int LOW_SPO2 = 84;

  private final BedDevice device;
  private final Simulator simulator;
  private final Map<Channel, int[]> counts = new LinkedHashMap<>();

  /** Devices with the same seed are on the same body. */
  SimulatedMonitor(BedDevice device, long seed, int seconds) {
    this.device = device;
    simulator = new Simulator(Scenario.RECOVERY, seed);
    sample(new Channel(Signal.ECG, 250, 500, 0), seconds);
    sample(new Channel(Signal.PPG, 125, 2000, 0), seconds);
    sample(new Channel(Signal.ABP, 125, 10, 0), seconds);
    for (Signal numeric :
        List.of(
            Signal.SPO2,
            Signal.PULSE_RATE,
            Signal.HEART_RATE,
            Signal.ABP_SYSTOLIC,
            Signal.ABP_DIASTOLIC,
            Signal.ABP_MEAN)) {
      sample(new Channel(numeric, 1, 1, 0), seconds);
    }
  }

  BedDevice device() {
    return device;
  }

  List<Chunk> second(long startUs, int second, boolean desaturated) {
    List<Chunk> chunks = new ArrayList<>();
    counts.forEach(
        (channel, all) -> {
          int rate = (int) channel.rateHz();
          chunks.add(
              new Chunk(
                  channel,
                  startUs + device.phaseUs(),
                  (long) second * rate,
                  desaturated && channel.signal() == Signal.SPO2
                      ? new int[] {LOW_SPO2}
                      : Arrays.copyOfRange(all, second * rate, (second + 1) * rate)));
        });
    return chunks;
  }

  /** What the staff enter in a second, so that the methods which wait for it have work. */
  Optional<Entry> entry(int second) {
    if (device == BedDevice.OXIMETER) {
      return Optional.empty();
    }
    long us = second * Span.SECOND_US;
    Physiology truth = simulator.truth(second);
    return Optional.ofNullable(
        switch (second) {
          case 60 ->
              new Entry.Cuff(
                  us, Math.rint(truth.systolicMmHg()), Math.rint(truth.diastolicMmHg()), "");
          case 130 -> new Entry.Marker(us, Event.INDUCTION, "");
          case 200 -> new Entry.Marker(us, Event.SURGERY_END, "");
          default -> null;
        });
  }

  private void sample(Channel channel, int seconds) {
    if (!device.sends(channel.signal())) {
      return;
    }
    double phaseS = Span.seconds(device.phaseUs());
    int[] all = new int[seconds * (int) channel.rateHz()];
    Arrays.setAll(
        all,
        i ->
            (int)
                Math.round(
                    channel.gain() * value(channel.signal(), phaseS + i / channel.rateHz())));
    counts.put(channel, all);
  }

  private double value(Signal signal, double timeS) {
    if (signal.isWave() || signal == Signal.SPO2) {
      return simulator.value(signal, timeS);
    }
    Physiology truth = simulator.truth(timeS);
    return switch (signal) {
      case ABP_SYSTOLIC -> truth.systolicMmHg();
      case ABP_DIASTOLIC -> truth.diastolicMmHg();
      case ABP_MEAN -> (truth.systolicMmHg() + 2 * truth.diastolicMmHg()) / 3;
      default -> truth.heartRatePerMin();
    };
  }
}
