package org.pulsegate.cli.terminal;

import java.io.Closeable;
import java.io.IOException;
import java.io.PrintWriter;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Semaphore;
import org.pulsegate.adapters.recording.TextFiles;

/**
 * Closes something on SIGTERM or Ctrl-C. A stop that was asked for, and went well, exits with 0.
 */
public final class ShutdownHook implements Closeable {
  private final Closeable resource;
  private final Thread hook;

  public ShutdownHook(Closeable resource, PrintWriter err) {
    this.resource = resource;
    hook =
        new Thread(
            () -> {
              int status = 0;
              try {
                resource.close();
              } catch (IOException e) {
                Terminal.tell(err, TextFiles.cause(e));
                status = 1;
              }
              Runtime.getRuntime().halt(status);
            });
    Runtime.getRuntime().addShutdownHook(hook);
  }

  /** Waits for the signal. */
  public void await() throws InterruptedException {
    new CountDownLatch(1).await();
  }

  @Override
  public void close() throws IOException {
    try {
      Runtime.getRuntime().removeShutdownHook(hook);
    } catch (IllegalStateException signalled) {
      // The hook ends the process. Failures that its work causes here are not worth a message.
      new Semaphore(0).acquireUninterruptibly();
    }
    resource.close();
  }
}
