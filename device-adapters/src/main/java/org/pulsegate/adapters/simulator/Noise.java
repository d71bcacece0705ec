package org.pulsegate.adapters.simulator;

import java.util.SplittableRandom;

/** Seeded noise that is a function of time, so any stretch can be made without those before it. */
record Noise(long seed) {
  /** Evenly spread over -1 to 1, and independent for each stream and index. */
  double white(int stream, long index) {
    return new SplittableRandom(
            seed * 0x9E3779B97F4A7C15L + stream * 0x632BE59BD9B4E019L + index * 0xD1342543DE82EF95L)
        .nextDouble(-1, 1);
  }

  /** Wanders smoothly between -1 and 1, taking a new course every period. */
  double smooth(int stream, double timeS, double periodS) {
    double position = timeS / periodS;
    long index = (long) Math.floor(position);
    double share = position - index;
    double eased = share * share * (3 - 2 * share);
    return white(stream, index) * (1 - eased) + white(stream, index + 1) * eased;
  }
}
