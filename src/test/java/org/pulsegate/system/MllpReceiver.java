package org.pulsegate.system;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.Scanner;
import java.util.concurrent.CopyOnWriteArrayList;

/** An HL7 v2 receiver on loopback that accepts and keeps every message, unless it is down. */
final class MllpReceiver implements AutoCloseable {
  final List<String> accepted = new CopyOnWriteArrayList<>();
  volatile boolean down;
  private final ServerSocket listening = new ServerSocket(0, 50, InetAddress.getLoopbackAddress());

  MllpReceiver() throws IOException {
    Thread thread = new Thread(this::listen);
    thread.setDaemon(true);
    thread.start();
  }

  int port() {
    return listening.getLocalPort();
  }

  private void listen() {
    while (!listening.isClosed()) {
      try (Socket socket = listening.accept();
          Scanner frames =
              new Scanner(socket.getInputStream(), StandardCharsets.UTF_8).useDelimiter("\u001c")) {
        for (String frame = frames.next(); !down && !frame.isBlank(); frame = frames.next()) {
          String message = frame.strip();
          accepted.add(message);
          String answer =
              "\u000bMSH|^~\\&|||||||ACK|1|P|2.6\rMSA|CA|"
                  + message.split("\\|", -1)[9]
                  + "\r\u001c\r";
          socket.getOutputStream().write(answer.getBytes(StandardCharsets.UTF_8));
        }
      } catch (IOException | NoSuchElementException expected) {
        // The sender has hung up, or the test is over.
      }
    }
  }

  @Override
  public void close() throws IOException {
    listening.close();
  }
}
