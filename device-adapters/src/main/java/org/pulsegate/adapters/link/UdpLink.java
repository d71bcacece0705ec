package org.pulsegate.adapters.link;

import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetSocketAddress;
import java.net.PortUnreachableException;
import java.net.SocketTimeoutException;
import java.util.Arrays;
import org.pulsegate.adapters.driver.Datagrams;

/** A message a datagram, from one local port. Datagrams from any other address are not heard. */
final class UdpLink implements Link {
  private static final int LONGEST = 1500;

  private final DatagramSocket socket = new DatagramSocket();
  private final Datagrams datagrams;

  UdpLink(InetSocketAddress device, Datagrams datagrams) throws IOException {
    this.datagrams = datagrams;
    try {
      socket.setSoTimeout(TIMEOUT_MS);
      socket.setReceiveBufferSize(1 << 20);
      socket.connect(device);
    } catch (IOException e) {
      socket.close();
      throw e;
    }
  }

  /** The buffer must hold a datagram with every byte escaped. */
  @Override
  public int read(byte[] buffer) throws IOException {
    DatagramPacket packet = new DatagramPacket(new byte[LONGEST], LONGEST);
    try {
      socket.receive(packet);
    } catch (SocketTimeoutException | PortUnreachableException e) {
      return 0;
    }
    byte[] frame = datagrams.frame(Arrays.copyOf(packet.getData(), packet.getLength()));
    System.arraycopy(frame, 0, buffer, 0, frame.length);
    return frame.length;
  }

  @Override
  public boolean isDrained() {
    return true;
  }

  @Override
  public void write(byte[] bytes) throws IOException {
    for (byte[] message : datagrams.messages(bytes)) {
      try {
        socket.send(new DatagramPacket(message, message.length));
      } catch (PortUnreachableException e) {
        // The monitor is off or starting. Its silence is what gets reported.
        return;
      }
    }
  }

  @Override
  public void close() {
    socket.close();
  }
}
