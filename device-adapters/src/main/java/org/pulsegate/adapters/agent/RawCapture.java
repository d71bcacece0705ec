package org.pulsegate.adapters.agent;

import java.io.Closeable;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.Locale;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.pulsegate.adapters.recording.TextFiles;

/**
 * Saves every byte that a device sends, for {@code analyze --protocol} or for a report of a fault.
 */
final class RawCapture implements Closeable {
  private final Consumer<String> log;
  private @Nullable OutputStream out;
  private long leftBytes;

  /** Without a folder, nothing is saved. The limit keeps it from taking the spool's disk. */
  RawCapture(@Nullable Path folder, String device, long limitBytes, Consumer<String> log)
      throws IOException {
    this.log = log;
    leftBytes = limitBytes;
    if (folder != null) {
      String time =
          DateTimeFormatter.ofPattern("uuuuMMdd'T'HHmmssSSS'Z'", Locale.ROOT)
              .withZone(ZoneOffset.UTC)
              .format(Instant.now());
      Path file =
          Files.createFile(
              Files.createDirectories(folder).resolve(device + "-" + time + ".bin"),
              PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rw-------")));
      out = Files.newOutputStream(file);
      log.accept("saving the raw bytes in " + file);
    }
  }

  void write(byte[] bytes, int length) {
    OutputStream file = out;
    if (file == null) {
      return;
    }
    try {
      leftBytes -= length;
      if (leftBytes < 0) {
        throw new IOException("it has reached the size of --spool-limit");
      }
      file.write(bytes, 0, length);
    } catch (IOException e) {
      log.accept("the raw capture has stopped: " + TextFiles.cause(e));
      close();
    }
  }

  @Override
  public void close() {
    try (OutputStream unused = out) {
      out = null;
    } catch (IOException e) {
      log.accept("the raw capture may be incomplete: " + TextFiles.cause(e));
    }
  }
}
