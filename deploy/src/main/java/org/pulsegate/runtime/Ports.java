package org.pulsegate.runtime;

import java.io.IOException;
import java.net.BindException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** TCP ports on loopback. */
public final class Ports {
  public static final String LOOPBACK = "127.0.0.1";

  private static final int MOST_TRIES = 100;

  /** Seconds pass before these are bound, and until then the system would offer them again. */
  private static final Set<Integer> PROMISED = ConcurrentHashMap.newKeySet();

  private Ports() {}

  /** The port if it is free, or for 0 a free one that this process has not been given before. */
  public static int free(int port) throws IOException {
    int found = probe(port);
    for (int tries = 1; !PROMISED.add(found) && port == 0 && tries < MOST_TRIES; tries++) {
      found = probe(port);
    }
    return found;
  }

  private static int probe(int port) throws IOException {
    try (ServerSocket socket = new ServerSocket()) {
      socket.bind(new InetSocketAddress(InetAddress.getByAddress(new byte[] {127, 0, 0, 1}), port));
      return socket.getLocalPort();
    } catch (BindException e) {
      boolean forbidden = String.valueOf(e.getMessage()).contains("denied");
      throw new IOException(
          "port "
              + port
              + (forbidden ? " may not be opened by this user" : " is in use")
              + "; choose another with --port",
          e);
    }
  }
}
