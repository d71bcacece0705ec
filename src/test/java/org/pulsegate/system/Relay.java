package org.pulsegate.system;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicInteger;

/** Passes TCP on to a port of loopback, or as a broken network loses the answers or everything. */
final class Relay implements AutoCloseable {
  enum State {
    UP,
    LOSING_ANSWERS,
    DOWN
  }

  final AtomicInteger lostAnswers = new AtomicInteger();
  volatile State state = State.UP;

  private final ServerSocket listening = new ServerSocket(0, 50, InetAddress.getLoopbackAddress());
  private final ExecutorService threads = Executors.newCachedThreadPool();

  Relay(int target) throws IOException {
    threads.submit(
        () -> {
          while (true) {
            Socket near = listening.accept();
            Socket far = new Socket(InetAddress.getLoopbackAddress(), target);
            threads.submit(() -> pump(near, far, false));
            threads.submit(() -> pump(far, near, true));
          }
        });
  }

  int port() {
    return listening.getLocalPort();
  }

  private boolean pump(Socket from, Socket to, boolean answers) throws IOException {
    try (from;
        to) {
      byte[] buffer = new byte[1 << 16];
      for (int length = from.getInputStream().read(buffer);
          length > 0 && state != State.DOWN;
          length = from.getInputStream().read(buffer)) {
        if (answers && state == State.LOSING_ANSWERS) {
          return lostAnswers.incrementAndGet() > 0;
        }
        to.getOutputStream().write(buffer, 0, length);
      }
      return false;
    }
  }

  @Override
  public void close() throws IOException {
    listening.close();
    threads.shutdownNow();
  }
}
