package org.pulsegate.adapters.simulator;

import java.io.IOException;
import org.pulsegate.adapters.driver.Datagrams;
import org.pulsegate.adapters.playback.UdpDevicePort;

/**
 * A monitor's network port on loopback.
 *
 * @deprecated use {@link UdpDevicePort}
 */
@Deprecated
public final class UdpOutlet implements Outlet {
  private final UdpDevicePort port;

  public UdpOutlet(int port, Datagrams datagrams) throws IOException {
    this.port = new UdpDevicePort(port, datagrams);
  }

  @Override
  public String path() {
    return port.path();
  }

  @Override
  public byte[] read() throws IOException {
    return port.read();
  }

  @Override
  public void write(byte[] bytes) throws IOException {
    port.write(bytes);
  }

  @Override
  public void close() throws IOException {
    port.close();
  }
}
