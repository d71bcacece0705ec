package org.pulsegate.adapters.simulator;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import org.pulsegate.computation.signal.Channel;
import org.pulsegate.computation.signal.Chunk;
import org.pulsegate.computation.signal.Entry;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;

/**
 * The signals of a simulated patient. The same scenario and seed give the same samples, in whatever
 * pieces and order they are asked for. Time is in seconds from the start. Not thread-safe.
 */
public final class Simulator {
  private static final int FIRST_CUFF_S = 60;
  private static final int CUFF_EVERY_S = 900;

  private final Scenario scenario;
  private final Noise noise;
  private final Heart heart;

  public Simulator(Scenario scenario, long seed) {
    this.scenario = scenario;
    noise = new Noise(seed);
    heart = new Heart(this::truth);
  }

  public Physiology truth(double timeS) {
    return scenario.at(timeS, noise);
  }

  /** The true times of the R waves. */
  public double[] beatTimesS(double untilS) {
    return heart.beatTimesS(untilS).toArray();
  }

  /** The true number of desaturations of at least some depth that are over by a time. */
  public long desaturations(int points, double untilS) {
    return scenario.dips(untilS, noise).filter(depth -> depth >= points).count();
  }

  /** The scenario's events and cuff readings within a span, in order. */
  public List<Entry> entries(Span span) {
    List<Entry> entries = new ArrayList<>();
    scenario
        .events()
        .forEach((event, timeS) -> entries.add(new Entry.Marker(Span.micros(timeS), event, "")));
    for (long timeS = FIRST_CUFF_S;
        timeS < span.endS() && scenario != Scenario.APNEA_NIGHT;
        timeS += CUFF_EVERY_S) {
      Physiology state = truth(timeS - 15.0);
      entries.add(
          new Entry.Cuff(
              timeS * Span.SECOND_US,
              Math.rint(state.systolicMmHg()),
              Math.rint(state.diastolicMmHg()),
              ""));
    }
    return entries.stream()
        .filter(entry -> span.contains(Span.seconds(entry.timeUs())))
        .sorted(Comparator.comparingLong(Entry::timeUs))
        .toList();
  }

  /** The scenario's signals, at a monitor's rates and resolutions. */
  public List<Channel> channels() {
    return scenario.signals().stream()
        .map(
            signal ->
                switch (signal) {
                  case ECG -> new Channel(signal, 250, 500, 0);
                  case PPG -> new Channel(signal, 125, 2000, 0);
                  case ABP, EEG -> new Channel(signal, 125, 10, 0);
                  case SPO2, PULSE_RATE -> new Channel(signal, 1, 1, 0);
                  default -> new Channel(signal, 1, 100, 0);
                })
        .toList();
  }

  /** Up to {@link Chunk#MAX_SECONDS} of every channel. */
  public List<Chunk> chunks(long fromSecond, int seconds) {
    List<Chunk> chunks = new ArrayList<>();
    for (Channel channel : channels()) {
      int perSecond = (int) channel.rateHz();
      long first = fromSecond * perSecond;
      int[] counts = new int[seconds * perSecond];
      Arrays.setAll(
          counts,
          i ->
              (int)
                  Math.round(
                      channel.gain() * value(channel.signal(), (first + i) / channel.rateHz())));
      chunks.add(new Chunk(channel, 0, first, counts));
    }
    return chunks;
  }

  /** What a sensor reads at a time, noise included; NaN for a sensor that is not simulated. */
  public double value(Signal signal, double timeS) {
    double hiss = noise.white(100 + signal.id().hashCode(), Span.micros(timeS));
    double breath = Math.sin(2 * Math.PI * Heart.BREATH_HZ * timeS);
    return switch (signal) {
      case ECG -> heart.ecgMv(timeS) + 0.04 * breath + 0.008 * hiss;
      case PPG -> heart.ppg(timeS) + 0.05 * breath * scenario.effort(timeS, noise) + 0.002 * hiss;
      case ABP -> heart.pressureMmHg(timeS) + 0.1 * hiss;
      case EEG -> eegUv(timeS, truth(timeS).depth()) + hiss;
      case SPO2 -> Math.rint(truth(timeS).spo2Percent());
      case PULSE_RATE -> Math.rint(truth(timeS).heartRatePerMin());
      case SKIN_CONDUCTANCE -> truth(timeS).skinConductanceUs() + 0.02 * hiss;
      case SKIN_TEMPERATURE -> truth(timeS).skinTemperatureC() + 0.02 * hiss;
      case PPG_INFRARED -> 60_000 * (1 - 0.02 * value(Signal.PPG, timeS));
      // The textbook line, SpO2 = 110 - 25 R.
      case PPG_RED ->
          40_000 * (1 - 0.02 * (110 - truth(timeS).spo2Percent()) / 25 * value(Signal.PPG, timeS));
      case MOTION -> 0.002 * hiss;
      case AMBIENT_TEMPERATURE -> 22 + 0.02 * hiss;
      case HUMIDITY -> 45 + 0.1 * hiss;
      case AIR_PRESSURE -> 1013 + 0.1 * hiss;
      default -> Double.NaN;
    };
  }

  /** Fast, low activity when awake; slow waves and spindles under anesthesia. */
  private double eegUv(double timeS, double depth) {
    double fast = 7 * noise.smooth(20, timeS, 1 / 90.0) + 7 * noise.smooth(21, timeS, 1 / 45.0);
    double slow = noise.smooth(22, timeS, 1 / 3.0) + 0.5 * noise.smooth(23, timeS, 1 / 9.0);
    double spindles = noise.smooth(24, timeS, 0.4) * Math.sin(2 * Math.PI * 10.5 * timeS);
    return (1 - 0.85 * depth) * fast + (8 + 27 * depth) * slow + (3 + 17 * depth) * spindles;
  }
}
