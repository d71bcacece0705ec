package org.pulsegate.adapters.driver;

import java.util.List;

/**
 * Converts between a protocol's UDP messages and its serial frames, so that one decoder serves
 * both.
 */
public interface Datagrams {
  /** The port that the device listens on. */
  int port();

  byte[] frame(byte[] message);

  /** The messages in some whole frames. */
  List<byte[]> messages(byte[] frames);
}
