package org.pulsegate.computation.beats;

/** A heartbeat, as one signal shows it. */
public sealed interface Beat permits EcgBeat, Pulse {
  /** The R wave, or the pulse's peak. */
  double timeS();

  /** The time since the beat before; NaN for the first after a gap. */
  double intervalS();

  /**
   * How much it looks like its neighbours, from 0 to 1; 0 where it is not clear which way up it is.
   */
  double quality();

  /** Whether it is fit to be measured, not just counted. */
  boolean isClean();
}
