package org.pulsegate.adapters.driver;

import java.time.Duration;
import java.util.List;
import java.util.Optional;
import org.pulsegate.adapters.simulator.Simulator;

/** One wire protocol: its line settings, its decoder, and how the simulator speaks it. */
public interface Driver {
  /** The name that users give. Several drivers share one where a make of device has several. */
  String protocol();

  /** The name of this driver alone. */
  default String variant() {
    return protocol();
  }

  String manufacturer();

  String model();

  /** The settings to try, the likeliest first. */
  List<Line> lines();

  /** How long a working device can go without a frame, handshake included. */
  Duration longestSilence();

  /** False where the device's date is often years out, and so cannot date a capture. */
  default boolean keepsTime() {
    return true;
  }

  /** How the protocol travels over UDP, if it does. */
  default Optional<Datagrams> datagrams() {
    return Optional.empty();
  }

  Decoder decoder(Sink sink);

  /** A simulated device whose clock starts at a Unix time. */
  Speaker speaker(Simulator simulator, long startS);
}
