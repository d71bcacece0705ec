package org.pulsegate.adapters.simulator;

import java.io.IOException;
import java.io.OutputStream;
import org.pulsegate.adapters.driver.Decoder;
import org.pulsegate.adapters.driver.Speaker;
import org.pulsegate.adapters.playback.OfflinePlayback;

/**
 * Plays a simulated device as fast as it will go.
 *
 * @deprecated use {@link OfflinePlayback}
 */
@Deprecated
public final class Rehearsal {
  private Rehearsal() {}

  public static void play(Speaker speaker, Decoder host, long seconds, OutputStream out)
      throws IOException {
    OfflinePlayback.play(speaker, host, seconds, out);
  }
}
