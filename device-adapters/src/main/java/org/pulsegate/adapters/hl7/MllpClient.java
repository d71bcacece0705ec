package org.pulsegate.adapters.hl7;

import java.io.EOFException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import org.pulsegate.adapters.hl7.syntax.Segment;
import org.pulsegate.computation.signal.BadInputException;

/**
 * Sends messages over one connection, each once the last has been acknowledged. Not thread-safe.
 */
public final class MllpClient implements AutoCloseable {
  private static final int PAUSE_MS = 250;

  private final String host;
  private final int port;
  private final Duration patience;
  private final Deque<Mllp.Frame> answers = new ArrayDeque<>();
  private final Mllp frames = new Mllp(answers::add);
  private final Socket socket = new Socket();

  public MllpClient(String host, int port, Duration patience) {
    this.host = host;
    this.port = port;
    this.patience = patience;
  }

  /**
   * Gives the reason if the message is refused. After an exception the client is of no more use.
   */
  public Optional<String> send(byte[] message) throws IOException {
    if (!socket.isConnected()) {
      socket.connect(new InetSocketAddress(host, port), (int) patience.toMillis());
      socket.setSoTimeout(PAUSE_MS);
      socket.setTcpNoDelay(true);
    }
    String controlId = Message.decode(message, sender -> Optional.empty()).controlId();
    socket.getOutputStream().write(Mllp.frame(message));
    byte[] buffer = new byte[4096];
    for (long startNs = System.nanoTime(); System.nanoTime() - startNs < patience.toNanos(); ) {
      int length = read(buffer);
      while (!answers.isEmpty()) {
        List<Segment> segments = segments(answers.remove());
        // A second acknowledgement of an earlier message says nothing of this one.
        Optional<Segment> msa =
            segments.stream()
                .filter(one -> one.name().equals("MSA") && one.get(2).equals(controlId))
                .findFirst();
        if (msa.isPresent()) {
          return msa.filter(one -> !one.get(1).matches("[AC]A"))
              .map(
                  one ->
                      "the answer was "
                          + one.get(1)
                          + " "
                          + segments.stream()
                              .filter(other -> other.name().equals("ERR"))
                              .map(error -> error.get(8))
                              .filter(text -> !text.isEmpty())
                              .findFirst()
                              .orElse(one.get(3)));
        }
      }
      if (length < 0) {
        throw new EOFException("the connection was closed");
      }
    }
    throw new java.net.SocketTimeoutException("no acknowledgement came");
  }

  @Override
  public void close() {
    try {
      socket.close();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private int read(byte[] buffer) throws IOException {
    try {
      int length = socket.getInputStream().read(buffer);
      frames.accept(buffer, length);
      if (length < 0) {
        frames.end();
      }
      return length;
    } catch (java.net.SocketTimeoutException e) {
      frames.pause();
      return 0;
    }
  }

  private static List<Segment> segments(Mllp.Frame frame) throws IOException {
    try {
      return Message.decode(frame.bytes(), sender -> Optional.empty()).segments();
    } catch (BadInputException e) {
      throw new IOException("the answer is not HL7", e);
    }
  }
}
