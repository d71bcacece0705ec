package org.pulsegate.adapters.playback;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import org.pulsegate.adapters.driver.Decoder;
import org.pulsegate.adapters.driver.Speaker;

/** Plays a simulated device to our own side of the dialogue, as fast as it will go. */
public final class OfflinePlayback {
  private static final int STEP_MS = 200;

  private OfflinePlayback() {}

  /** Hands on the device's bytes, as a capture would hold them. */
  public static void play(Speaker speaker, Decoder host, long seconds, OutputStream out)
      throws IOException {
    for (long ageMs = 0; ageMs < 1000 * seconds; ageMs += STEP_MS) {
      ByteArrayOutputStream sent = new ByteArrayOutputStream();
      host.requests(ageMs).forEach(request -> sent.writeBytes(speaker.hear(request)));
      if ((ageMs + STEP_MS) % 1000 == 0) {
        sent.writeBytes(speaker.speak(ageMs / 1000));
      }
      host.accept(sent.toByteArray(), sent.size());
      sent.writeTo(out);
    }
  }
}
