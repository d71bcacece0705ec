package org.pulsegate.system;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;

/**
 * Ports that nothing else takes before a test opens them, or while its server is down.
 *
 * <p>A port that the system has chosen could meanwhile be given to a suite that runs beside this
 * one. These lie below the range that the system chooses from, and each JVM has its own block.
 */
final class TestPorts {
  private static final int FIRST = 20_000;
  private static final int END = 32_000;
  private static final int BLOCK = 500;

  /** Listens on the block's first port until the JVM ends, which keeps other JVMs off the block. */
  private static ServerSocket claim;

  private static int given;

  private TestPorts() {}

  static synchronized int next() throws IOException {
    if (claim == null) {
      claim = claimBlock();
    }
    for (int tries = 1; tries < BLOCK; tries++) {
      int port = claim.getLocalPort() + 1 + given++ % (BLOCK - 1);
      try (ServerSocket unused = listen(port)) {
        return port;
      } catch (IOException inUse) {
        // Try the next one.
      }
    }
    throw new IOException("no port is free in the block from " + claim.getLocalPort());
  }

  private static ServerSocket claimBlock() throws IOException {
    for (int port = FIRST; port < END; port += BLOCK) {
      try {
        return listen(port);
      } catch (IOException claimed) {
        // Try the next block.
      }
    }
    throw new IOException("no block of ports is free from " + FIRST + " to " + END);
  }

  private static ServerSocket listen(int port) throws IOException {
    return new ServerSocket(port, 1, InetAddress.getLoopbackAddress());
  }
}
