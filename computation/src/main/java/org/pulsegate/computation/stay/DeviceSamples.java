package org.pulsegate.computation.stay;

import org.pulsegate.computation.signal.SampleSource;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;

/**
 * The samples of one association, in Unix time. Between two runs of a derivation they may grow, but
 * their start stays.
 */
public interface DeviceSamples extends SampleSource {
  String deviceId();

  /**
   * Equal for the associations of one device whose hardware and firmware are the same. Recordings
   * of one device are equal too, but any that overlaps another of them counts as a sensor of its
   * own.
   */
  default String sensor() {
    return deviceId();
  }

  /** Empty if the device does not say. */
  default String model() {
    return "";
  }

  /** From the first sample to the end of the last. Nothing outside it is read. */
  Span span();

  /** False only if there is no sample of a signal. It saves reading, and changes no result. */
  boolean mayHave(Signal signal);
}
