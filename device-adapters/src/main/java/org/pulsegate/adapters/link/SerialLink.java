package org.pulsegate.adapters.link;

import com.fazecast.jSerialComm.SerialPort;
import com.fazecast.jSerialComm.SerialPortInvalidPortException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.TreeMap;
import org.pulsegate.adapters.driver.Line;
import org.pulsegate.computation.signal.DeviceCode;

/** An open serial port, held exclusively. */
public final class SerialLink implements Link {

  private final SerialPort port;
  private final String path;

  private SerialLink(SerialPort port, String path) {
    this.port = port;
    this.path = path;
  }

  /** The path and the description of each serial port of this computer. */
  public static Map<String, String> list() {
    Map<String, String> ports = new TreeMap<>();
    for (SerialPort port : SerialPort.getCommPorts()) {
      String usb =
          port.getVendorID() > 0
              ? " (USB %04x:%04x)".formatted(port.getVendorID(), port.getProductID())
              : "";
      ports.put(port.getSystemPortPath(), DeviceCode.plain(port.getPortDescription() + usb));
    }
    return ports;
  }

  /** The exception says whether the port is missing, busy or forbidden. */
  static SerialLink open(String path, Line line) throws IOException {
    // For a path that is gone, jSerialComm would try /dev/ and its last name: another device.
    if (path.startsWith("/") && !Files.exists(Path.of(path))) {
      throw new IOException("serial port " + path + " does not exist");
    }
    SerialPort port;
    try {
      port = SerialPort.getCommPort(path);
    } catch (SerialPortInvalidPortException e) {
      throw new IOException("serial port " + path + " does not exist", e);
    }
    // A pseudo-terminal has no wires, and refuses a parity bit.
    boolean wired = !path.startsWith("/") || !Path.of(path).toRealPath().startsWith("/dev/pts");
    int parity =
        switch (wired ? line.parity() : Line.Parity.NONE) {
          case NONE -> SerialPort.NO_PARITY;
          case ODD -> SerialPort.ODD_PARITY;
          case EVEN -> SerialPort.EVEN_PARITY;
        };
    port.setComPortParameters(line.baud(), 8, SerialPort.ONE_STOP_BIT, parity);
    port.setFlowControl(
        wired && line.rtsCts()
            ? SerialPort.FLOW_CONTROL_RTS_ENABLED | SerialPort.FLOW_CONTROL_CTS_ENABLED
            : SerialPort.FLOW_CONTROL_DISABLED);
    port.setComPortTimeouts(SerialPort.TIMEOUT_READ_SEMI_BLOCKING, TIMEOUT_MS, TIMEOUT_MS);
    if (!port.openPort()) {
      throw new IOException("serial port " + path + " " + failure(port.getLastErrorCode()));
    }
    // What waited in the line may be the last patient's.
    port.flushIOBuffers();
    return new SerialLink(port, path);
  }

  @Override
  public int read(byte[] buffer) throws IOException {
    int length = port.readBytes(buffer, buffer.length);
    if (length < 0) {
      throw new IOException("serial port " + path + " was disconnected");
    }
    return length;
  }

  @Override
  public boolean isDrained() {
    return port.bytesAvailable() <= 0;
  }

  @Override
  public void write(byte[] bytes) {
    port.writeBytes(bytes, bytes.length);
  }

  @Override
  public void close() {
    port.closePort();
  }

  private static String failure(int errno) {
    return switch (errno) {
      case 2, 6, 19 -> "does not exist";
      case 11, 16, 35 -> "is in use by another program";
      case 1, 13 -> "may not be opened by this user; on Linux, join the group dialout";
      case 21, 25 -> "is not a serial port";
      default -> "cannot be opened (system error " + errno + ")";
    };
  }
}
