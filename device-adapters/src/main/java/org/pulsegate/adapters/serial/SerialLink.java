package org.pulsegate.adapters.serial;

import com.fazecast.jSerialComm.SerialPort;
import com.fazecast.jSerialComm.SerialPortInvalidPortException;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** An open serial port, held exclusively. */
public final class SerialLink implements Closeable {
  private static final int TIMEOUT_MS = 200;

  private final SerialPort port;
  private final String path;

  private SerialLink(SerialPort port, String path) {
    this.port = port;
    this.path = path;
  }

  /** Opens a port at 8N1. The exception says whether it is missing, busy or forbidden. */
  public static SerialLink open(String path, int baud) throws IOException {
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
    port.setComPortParameters(baud, 8, SerialPort.ONE_STOP_BIT, SerialPort.NO_PARITY);
    port.setComPortTimeouts(SerialPort.TIMEOUT_READ_SEMI_BLOCKING, TIMEOUT_MS, TIMEOUT_MS);
    if (!port.openPort()) {
      throw new IOException("serial port " + path + " " + failure(port.getLastErrorCode()));
    }
    // What waited in the line may be the last patient's.
    port.flushIOBuffers();
    return new SerialLink(port, path);
  }

  /** Waits briefly for bytes, and gives their number, which may be 0. */
  public int read(byte[] buffer) throws IOException {
    int length = port.readBytes(buffer, buffer.length);
    if (length < 0) {
      throw new IOException("serial port " + path + " was disconnected");
    }
    return length;
  }

  public boolean isDrained() {
    return port.bytesAvailable() <= 0;
  }

  /** Sends what the line will take; a device that does not listen is no error. */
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
