package org.pulsegate.computation.oximetry;

import java.util.ArrayDeque;
import java.util.Deque;

/**
 * Counts the desaturations of one depth in SpO2 given second by second. A dip falls at least that
 * far below the highest level of the time before it, and counts once it has turned and climbed.
 */
final class DipCounter {
  /** Keeps a fall of exactly the threshold in, whatever binary fractions make of 96.1 - 93.1. */
  private static final double EPSILON = 1e-6;

  /** The climb from the nadir that ends a dip. One point is only the flicker of the last digit. */
  private static final double RISE = 2;

  private static final int LONGEST_BRIDGE_S = 10;

  /**
   * Lengths in seconds.
   *
   * @param baselineS how far back the level before a dip is looked for
   */
  record Limits(int baselineS, int shortestS, int longestS) {}

  private record Level(long second, double value) {}

  private final double depth;
  private final Limits limits;
  private final Deque<Level> recent = new ArrayDeque<>();
  private long lastSecond = Long.MIN_VALUE / 2;
  private boolean dipping;
  private long onset;
  private double baseline;
  private double nadir;
  private double sincePeak = Double.NEGATIVE_INFINITY;

  DipCounter(double depth, Limits limits) {
    this.depth = depth;
    this.limits = limits;
  }

  /** Takes the next valid second, and tells whether a desaturation has ended with it. */
  boolean accept(long second, double value) {
    if (second - lastSecond > LONGEST_BRIDGE_S + 1) {
      restart();
    }
    lastSecond = second;
    boolean ended = dipping && follow(second, value);
    if (!dipping) {
      watch(second, value);
    }
    return ended;
  }

  private boolean follow(long second, double value) {
    nadir = Math.min(nadir, value);
    if (second - onset > limits.longestS()) {
      restart();
      return false;
    }
    if (value < nadir + RISE - EPSILON) {
      return false;
    }
    if (second - onset < limits.shortestS()) {
      // Too brief so far: a glitch if it is over, else the start of something longer.
      dipping = value < baseline - 1;
      return false;
    }
    restart();
    return true;
  }

  private void watch(long second, double value) {
    while (!recent.isEmpty() && recent.getFirst().second() < second - limits.baselineS()) {
      if (recent.removeFirst().value() >= sincePeak) {
        sincePeak =
            recent.stream().mapToDouble(Level::value).max().orElse(Double.NEGATIVE_INFINITY);
      }
    }
    if (value > sincePeak - depth + EPSILON) {
      recent.addLast(new Level(second, value));
      sincePeak = Math.max(sincePeak, value);
      return;
    }
    dipping = true;
    baseline = sincePeak;
    nadir = value;
    for (Level level : recent) {
      if (level.value() > baseline - 0.5) {
        onset = level.second() + 1;
      }
    }
  }

  private void restart() {
    dipping = false;
    recent.clear();
    sincePeak = Double.NEGATIVE_INFINITY;
  }
}
