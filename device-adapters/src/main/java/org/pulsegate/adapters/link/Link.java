package org.pulsegate.adapters.link;

import java.io.Closeable;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.pulsegate.adapters.driver.Datagrams;
import org.pulsegate.adapters.driver.Driver;
import org.pulsegate.adapters.driver.Line;
import org.pulsegate.computation.signal.BadInputException;

/** An open connection to a device. */
public interface Link extends Closeable {
  /** How long a read waits. */
  int TIMEOUT_MS = 200;

  /** Opens a serial port, tcp://HOST:PORT or udp://HOST[:PORT]. The exception names the cause. */
  static Link open(String port, Driver driver, Line line) throws IOException {
    if (port.startsWith("udp://")) {
      Datagrams datagrams =
          driver
              .datagrams()
              .orElseThrow(
                  () ->
                      new BadInputException(
                          driver.protocol() + " does not run over UDP; intellivue does"));
      return new UdpLink(address(port, datagrams.port()), datagrams);
    }
    return port.startsWith("tcp://") ? new TcpLink(address(port, -1)) : SerialLink.open(port, line);
  }

  /** Whether a port is on the network, where line settings are not ours to choose. */
  static boolean isNetwork(String port) {
    return port.matches("(tcp|udp)://.*");
  }

  /** Waits briefly for bytes, and gives their number, which may be 0. */
  int read(byte[] buffer) throws IOException;

  /** Whether the device has paused. */
  boolean isDrained() throws IOException;

  /** Sends what the line will take; a device that does not listen is no error. */
  void write(byte[] bytes) throws IOException;

  private static InetSocketAddress address(String port, int usual) throws IOException {
    Matcher parts =
        Pattern.compile("...://([\\w.-]+|\\[[\\p{XDigit}:]+])(?::(\\d{1,5}))?").matcher(port);
    int number =
        !parts.matches() ? -1 : parts.group(2) == null ? usual : Integer.parseInt(parts.group(2));
    if (number < 1 || number > 0xffff) {
      throw new BadInputException(
          "'" + port + "' is not of the form tcp://HOST:PORT or udp://HOST[:PORT]");
    }
    InetSocketAddress address = new InetSocketAddress(parts.group(1), number);
    if (address.isUnresolved()) {
      throw new IOException("the host of " + port + " is unknown");
    }
    return address;
  }
}
