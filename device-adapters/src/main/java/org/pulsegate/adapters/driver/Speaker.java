package org.pulsegate.adapters.driver;

/**
 * A simulated device. Like a real one, it may be silent until it is asked, and stop when ignored.
 */
@FunctionalInterface
public interface Speaker {
  /** What it sends during one second of the simulation. Seconds are asked for in order. */
  byte[] speak(long second);

  /** Takes bytes from the host, in any pieces, and gives the answers that it sends at once. */
  default byte[] hear(byte[] bytes) {
    return new byte[0];
  }
}
