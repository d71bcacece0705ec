package org.pulsegate.adapters.agent;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import org.pulsegate.adapters.ingest.IngestClient;
import org.pulsegate.adapters.recording.TextFiles;
import org.pulsegate.computation.signal.BadInputException;

/** Sends a spool to the server in order, and deletes each batch once it is acknowledged. */
final class Forwarder implements Runnable {
  private static final long IDLE_MS = 100;
  private static final long RETRY_MS = 2000;

  private final Spool spool;
  private final IngestClient client;
  private final StatusLine status;
  private final CountDownLatch inputEnded;
  private final boolean leftOver;

  /**
   * Once the input has ended, it sends what it can without waiting, and stops. A spool left over
   * from another device is let go as soon as it is empty.
   */
  Forwarder(
      Spool spool,
      IngestClient client,
      StatusLine status,
      CountDownLatch inputEnded,
      boolean leftOver) {
    this.leftOver = leftOver;
    this.spool = spool;
    this.client = client;
    this.status = status;
    this.inputEnded = inputEnded;
  }

  @Override
  public void run() {
    try {
      boolean last = false;
      long pauseMs = 0;
      while (!last) {
        last = inputEnded.await(pauseMs, TimeUnit.MILLISECONDS);
        boolean drained = drain();
        if (drained && leftOver) {
          spool.close();
          return;
        }
        pauseMs = drained ? IDLE_MS : RETRY_MS;
      }
    } catch (IOException e) {
      status.show(TextFiles.cause(e));
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    if (spool.size() > 0) {
      status.show(spool.size() + " batches are unsent; the next agent on this spool sends them");
    }
  }

  private boolean drain() {
    try {
      for (Optional<Path> batch = spool.oldest(); batch.isPresent(); batch = spool.oldest()) {
        send(batch.get());
      }
      return true;
    } catch (IOException e) {
      status.show(TextFiles.cause(e) + "; samples are kept in the spool");
      return false;
    }
  }

  private void send(Path batch) throws IOException {
    try {
      client.send(Files.readAllBytes(batch));
      spool.remove(batch);
      status.show("sending to " + client.server());
    } catch (BadInputException e) {
      status.show(
          "the server refuses samples: "
              + e.getMessage()
              + "; they are kept in "
              + spool.setAside(batch));
    }
  }
}
