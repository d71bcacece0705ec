package org.pulsegate.adapters.driver;

import org.pulsegate.adapters.simulator.Simulator;
import org.pulsegate.computation.signal.Channel;
import org.pulsegate.computation.signal.Chunk;
import org.pulsegate.computation.signal.Signal;

/** Passes on the packets of an oximeter that sends its pleth and its numerics at one even rate. */
public final class OximeterStream {
  private final Sink sink;
  private final Channel pleth;
  private final Channel pulse;
  private final Channel spo2;

  public OximeterStream(Sink sink, double rateHz) {
    this.sink = sink;
    pleth = new Channel(Signal.PPG, rateHz, 128, 0);
    pulse = new Channel(Signal.PULSE_RATE, rateHz, 1, 0);
    spo2 = new Channel(Signal.SPO2, rateHz, 1, 0);
  }

  /** These protocols have no checksum, so whatever is out of range is missing. */
  public void packet(int plethCount, int pulsePerMin, int spo2Percent) {
    sink.sample(pleth, plethCount);
    sink.sample(pulse, pulsePerMin >= 1 && pulsePerMin <= 254 ? pulsePerMin : Chunk.MISSING);
    sink.sample(spo2, spo2Percent >= 1 && spo2Percent <= 100 ? spo2Percent : Chunk.MISSING);
  }

  /** A packet with the finger out, or one that was lost. */
  public void blank() {
    packet(Chunk.MISSING, 0, 0);
  }

  /** The pleth of a simulation, within what these oximeters send. */
  public static int simulatedPleth(Simulator simulator, double timeS) {
    return (int)
        Math.max(1, Math.min(100, Math.round(15 + 48 * simulator.value(Signal.PPG, timeS))));
  }
}
