package org.pulsegate.runtime;

import java.io.IOException;
import java.net.BindException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;

/** TCP ports on loopback. */
public final class Ports {
  public static final String LOOPBACK = "127.0.0.1";

  private Ports() {}

  /** The port if it is free, or any free one for 0. */
  public static int free(int port) throws IOException {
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
