package org.pulsegate.adapters.simulator;

import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.pulsegate.computation.signal.Event;
import org.pulsegate.computation.signal.Named;
import org.pulsegate.computation.signal.Signal;

/** The course that a simulated patient takes. Each goes on for ever after its usual length. */
public enum Scenario implements Named {
  /** Ten minutes awake, induction, three hours of anesthesia, then waking. */
  OPERATION(4 * 3600, 600, 11_400),
  /** Surgery ends after a minute, and heart rate variability returns. */
  RECOVERY(2 * 3600, Double.NEGATIVE_INFINITY, 60),
  /** Sleep with runs of obstructive apneas. */
  APNEA_NIGHT(8 * 3600, Double.POSITIVE_INFINITY, Double.POSITIVE_INFINITY),
  /** Ten minutes awake, half an hour of anesthesia, then recovery with obstructive apneas. */
  SURGICAL_STAY(2 * 3600, 600, 2400);

  /** RC of the return of LF and HF power after surgery. */
  public static final double RECOVERY_CONSTANT_S = 900;

  private static final double SUPPRESSED = 0.02;
  private static final int DIP_SLOT_S = 80;
  private static final int DIP_S = 50;

  private final int usualSeconds;
  private final double inductionS;
  private final double surgeryEndS;

  Scenario(int usualSeconds, double inductionS, double surgeryEndS) {
    this.usualSeconds = usualSeconds;
    this.inductionS = inductionS;
    this.surgeryEndS = surgeryEndS;
  }

  public int usualSeconds() {
    return usualSeconds;
  }

  List<Signal> signals() {
    return switch (this) {
      case OPERATION ->
          List.of(
              Signal.PPG,
              Signal.ECG,
              Signal.ABP,
              Signal.EEG,
              Signal.SPO2,
              Signal.SKIN_CONDUCTANCE,
              Signal.SKIN_TEMPERATURE);
      case RECOVERY -> List.of(Signal.PPG, Signal.ECG, Signal.SPO2, Signal.SKIN_TEMPERATURE);
      case APNEA_NIGHT -> List.of(Signal.PPG, Signal.SPO2, Signal.PULSE_RATE);
      case SURGICAL_STAY -> List.of(Signal.PPG, Signal.ECG, Signal.SPO2, Signal.PULSE_RATE);
    };
  }

  /** The time of each event, in seconds. */
  Map<Event, Double> events() {
    Map<Event, Double> events =
        new EnumMap<>(Map.of(Event.INDUCTION, inductionS, Event.SURGERY_END, surgeryEndS));
    events.values().removeIf(timeS -> !Double.isFinite(timeS));
    return events;
  }

  Physiology at(double timeS, Noise noise) {
    double asleep =
        timeS < inductionS ? 0 : 1 - Math.exp((inductionS - Math.min(timeS, surgeryEndS)) / 90);
    double sinceEndS = Math.max(0, timeS - surgeryEndS);
    double depth = asleep * Math.exp(-sinceEndS / 300);
    double variability = 1 - (1 - SUPPRESSED) * asleep * Math.exp(-sinceEndS / RECOVERY_CONSTANT_S);
    double desaturation = hasApneas() ? desaturation(timeS, noise) : 0;
    double swingMmHg = 9 * noise.smooth(1, timeS, 420) + 1.5 * desaturation - 20 * depth;
    return new Physiology(
        70 + 6 * noise.white(2, 0) + 0.5 * swingMmHg + 2 * noise.smooth(3, timeS, 200),
        124 + 8 * noise.white(4, 0) + swingMmHg,
        76 + 4 * noise.white(4, 0) + 0.55 * swingMmHg,
        hasApneas() ? 96 - desaturation : 97.4 + 0.9 * noise.smooth(5, timeS, 600),
        depth,
        1 + 0.6 * depth,
        5 - 4 * depth,
        31.5 + 2.5 * depth,
        900 * variability,
        500 * variability,
        effort(timeS, noise));
  }

  private boolean hasApneas() {
    return this == APNEA_NIGHT || this == SURGICAL_STAY;
  }

  /** Effort grows against the closed airway, some 15 s ahead of the fall in saturation. */
  double effort(double timeS, Noise noise) {
    return hasApneas() ? 1 + 0.4 * desaturation(timeS + 15, noise) : 1;
  }

  /** The depth in whole points of the dip in one slot of the night; 0 if breathing is calm. */
  private int dipDepth(long slot, Noise noise) {
    long firstSlot = 3 + (this == SURGICAL_STAY ? (long) surgeryEndS / DIP_SLOT_S : 0);
    boolean apnea =
        slot >= firstSlot && noise.white(6, slot) < 0.7 * noise.smooth(7, (double) slot, 15);
    return apnea ? 3 + (int) (3.5 * (noise.white(8, slot) + 1)) : 0;
  }

  /** The depths of the desaturations that are over by a time. */
  IntStream dips(double untilS, Noise noise) {
    long slots = hasApneas() ? (long) Math.floor((untilS - DIP_S) / DIP_SLOT_S) + 1 : 0;
    return LongStream.range(0, slots)
        .mapToInt(slot -> dipDepth(slot, noise))
        .filter(depth -> depth > 0);
  }

  /** A slow fall and a quick rise, as after an obstruction. */
  private double desaturation(double timeS, Noise noise) {
    long slot = (long) Math.floor(timeS / DIP_SLOT_S);
    double phase = (timeS - slot * DIP_SLOT_S) / DIP_S;
    double shape = phase < 0.7 ? phase / 0.7 : Math.max(0, (1 - phase) / 0.3);
    return dipDepth(slot, noise) * (1 - Math.cos(Math.PI * shape)) / 2;
  }
}
