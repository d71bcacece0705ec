package org.pulsegate.computation.signal;

/**
 * How a device's integers become a signal: value = (count - baseline) / gain.
 *
 * @param gain counts per unit of the signal
 */
public record Channel(Signal signal, double rateHz, double gain, double baseline) {
  private static final double MAX_RATE_HZ = 20_000;

  public Channel {
    if (!(rateHz >= 1.0 / Chunk.MAX_SECONDS && rateHz <= MAX_RATE_HZ)) {
      throw new BadInputException(
          "%s has %s samples a second; the rate must lie between one sample in %d s and %.0f Hz"
              .formatted(signal.id(), rateHz, Chunk.MAX_SECONDS, MAX_RATE_HZ));
    }
    if (gain == 0 || !Double.isFinite(gain) || !Double.isFinite(baseline)) {
      throw new BadInputException(signal.id() + " has an unusable gain or baseline");
    }
  }

  /** The most samples that a writer should put in one chunk: about a minute's. */
  public int samplesPerChunk() {
    return (int) Math.max(1, Math.min(Chunk.MAX_SAMPLES, rateHz * 60));
  }
}
