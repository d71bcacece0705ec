package org.pulsegate.adapters.playback;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.DatagramChannel;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.pulsegate.adapters.driver.Datagrams;

/** A monitor's network port on loopback. It answers whoever spoke last. */
public final class UdpDevicePort implements DevicePort {
  private final DatagramChannel channel = DatagramChannel.open();
  private final Datagrams datagrams;
  private @Nullable SocketAddress host;

  /** Port 0 takes any free one. */
  public UdpDevicePort(int port, Datagrams datagrams) throws IOException {
    this.datagrams = datagrams;
    try {
      channel
          .bind(new InetSocketAddress(InetAddress.getLoopbackAddress(), port))
          .configureBlocking(false);
    } catch (IOException e) {
      channel.close();
      throw new IOException("cannot listen on UDP port " + port + ": " + e.getMessage(), e);
    }
  }

  @Override
  public String path() {
    return "udp://"
        + InetAddress.getLoopbackAddress().getHostAddress()
        + ":"
        + channel.socket().getLocalPort();
  }

  @Override
  public byte[] read() throws IOException {
    ByteBuffer message = ByteBuffer.allocate(1500);
    SocketAddress from = channel.receive(message);
    if (from == null) {
      return new byte[0];
    }
    host = from;
    return datagrams.frame(Arrays.copyOf(message.array(), message.position()));
  }

  @Override
  public void write(byte[] bytes) throws IOException {
    for (byte[] message : host == null ? List.<byte[]>of() : datagrams.messages(bytes)) {
      channel.send(ByteBuffer.wrap(message), host);
    }
  }

  @Override
  public void close() throws IOException {
    channel.close();
  }
}
