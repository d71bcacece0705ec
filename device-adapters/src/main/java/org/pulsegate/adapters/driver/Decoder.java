package org.pulsegate.adapters.driver;

import org.pulsegate.computation.signal.Channel;

/**
 * Turns a device's bytes into samples. It takes the bytes in any pieces, knows nothing of ports or
 * clocks, and finds its place again after noise. Not thread-safe.
 */
public interface Decoder {
  /** Receives each channel's samples in order and without holes: a lost one comes as missing. */
  @FunctionalInterface
  interface Sink {
    void sample(Channel channel, int count);
  }

  void accept(byte[] bytes, int length);

  /** How many bytes so far were not part of a valid frame. */
  long rejectedBytes();
}
