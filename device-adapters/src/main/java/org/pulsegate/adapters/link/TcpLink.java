package org.pulsegate.adapters.link;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.SocketTimeoutException;

/** A serial device server in raw mode, which holds the line settings itself. */
final class TcpLink implements Link {
  private static final int CONNECT_MS = 3000;

  private final Socket socket = new Socket();
  private final String name;

  TcpLink(InetSocketAddress server) throws IOException {
    name = "tcp://" + server.getHostString() + ":" + server.getPort();
    try {
      socket.connect(server, CONNECT_MS);
      socket.setSoTimeout(TIMEOUT_MS);
      socket.setTcpNoDelay(true);
    } catch (IOException e) {
      socket.close();
      throw new IOException("cannot connect to " + name + ": " + e.getMessage(), e);
    }
  }

  @Override
  public int read(byte[] buffer) throws IOException {
    try {
      int length = socket.getInputStream().read(buffer);
      if (length < 0) {
        throw new IOException(name + " was disconnected");
      }
      return length;
    } catch (SocketTimeoutException e) {
      return 0;
    }
  }

  @Override
  public boolean isDrained() throws IOException {
    return socket.getInputStream().available() == 0;
  }

  @Override
  public void write(byte[] bytes) throws IOException {
    socket.getOutputStream().write(bytes);
  }

  @Override
  public void close() throws IOException {
    socket.close();
  }
}
