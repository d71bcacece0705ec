package org.pulsegate.computation.beats;

/**
 * An R wave.
 *
 * @param ectopic whether it came early, or has another shape than its neighbours
 */
public record EcgBeat(double timeS, double intervalS, double quality, boolean ectopic)
    implements Beat {
  @Override
  public boolean isClean() {
    return !ectopic;
  }
}
