package org.pulsegate.adapters.driver;

import java.util.List;
import org.pulsegate.adapters.simulator.Simulator;

/** A device protocol: its line settings, its decoder, and how the simulator speaks it. */
public interface Driver {
  /** The name that users give. */
  String protocol();

  String manufacturer();

  String model();

  /** The line is 8 data bits, no parity, 1 stop bit at this speed. */
  int baud();

  /** Commands to try in turn while the device sends nothing that decodes. */
  List<byte[]> wakeUps();

  Decoder decoder(Decoder.Sink sink);

  /** What the device would send during one second of a simulation. */
  byte[] speak(Simulator simulator, long second);
}
