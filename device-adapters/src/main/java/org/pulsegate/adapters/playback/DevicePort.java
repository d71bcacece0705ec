package org.pulsegate.adapters.playback;

import java.io.Closeable;
import java.io.IOException;
import java.util.concurrent.TimeUnit;
import org.pulsegate.adapters.driver.Speaker;

/** The device's end of a connection, on which a simulated device speaks in real time. */
public interface DevicePort extends Closeable {
  /** What an agent is to be given as the port. */
  String path();

  /** What the host has sent since the last call. It does not wait. */
  byte[] read() throws IOException;

  void write(byte[] bytes) throws IOException;

  /** Speaks for some seconds, and meanwhile answers what it hears. */
  default void play(Speaker speaker, long seconds) throws IOException, InterruptedException {
    long startNs = System.nanoTime();
    for (long second = 0; second < seconds; second++) {
      while (System.nanoTime() - startNs < TimeUnit.SECONDS.toNanos(second + 1)) {
        write(speaker.hear(read()));
        Thread.sleep(10);
      }
      write(speaker.speak(second));
    }
  }
}
