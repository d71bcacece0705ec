package org.pulsegate.server.operations;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import java.util.logging.ErrorManager;
import java.util.logging.Handler;
import java.util.logging.Level;
import java.util.logging.LogRecord;
import java.util.logging.Logger;
import java.util.stream.Stream;

/**
 * Logs Pulsegate's own events, each as one line with its root cause and no stack trace. A fault
 * that repeats is written once a minute. WildFly's server.log has everything.
 */
public final class OperatorLog extends Handler {

  /** Kept in a field, because an unreferenced logger can be garbage collected with its handlers. */
  private static final Logger PULSEGATE_LOGGER = Logger.getLogger("org.pulsegate");

  private static final Duration QUIET = Duration.ofMinutes(1);
  private static final int LONGEST_LINE = 1000;
  private static final int MOST_REMEMBERED = 1000;

  private record Written(Instant time, int repeats) {}

  private final Path file;
  private final long limitBytes;
  private final OutputStream echo;
  private final Map<String, Written> recent = new LinkedHashMap<>();

  OperatorLog(Path file, long limitBytes, OutputStream echo) {
    this.file = file;
    this.limitBytes = limitBytes;
    this.echo = echo;
  }

  /** Begins to write pulsegate.log, beside server.log, until it is closed. */
  public static OperatorLog open(boolean echo) {
    OperatorLog log =
        new OperatorLog(
            Path.of(System.getProperty("jboss.server.log.dir", "."), "pulsegate.log"),
            10 << 20,
            echo ? new FileOutputStream(FileDescriptor.out) : OutputStream.nullOutputStream());
    PULSEGATE_LOGGER.addHandler(log);
    return log;
  }

  @Override
  public synchronized void publish(LogRecord event) {
    String text = describe(event);
    Instant now = event.getInstant().truncatedTo(ChronoUnit.SECONDS);
    if (event.getLevel().intValue() < Level.WARNING.intValue()
        || Readiness.class.getName().equals(event.getLoggerName())) {
      // These report changes of state, so none is suppressed: the last must show the current state.
      write(now + " " + text + "\n");
      return;
    }
    Written before = recent.remove(text);
    if (before != null && Duration.between(before.time(), now).abs().compareTo(QUIET) < 0) {
      recent.put(text, new Written(before.time(), before.repeats() + 1));
      return;
    }
    recent.put(text, new Written(now, 0));
    if (recent.size() > MOST_REMEMBERED) {
      recent.remove(recent.keySet().iterator().next());
    }
    write(
        now
            + " "
            + text
            + (before == null || before.repeats() == 0
                ? ""
                : " (and " + before.repeats() + " more times since " + before.time() + ")")
            + "\n");
  }

  @Override
  public void flush() {
    // Each line is written whole, so nothing waits.
  }

  @Override
  public void close() {
    PULSEGATE_LOGGER.removeHandler(this);
  }

  private static String describe(LogRecord event) {
    int level = event.getLevel().intValue();
    String text =
        (level >= Level.SEVERE.intValue()
                ? "ERROR "
                : level >= Level.WARNING.intValue() ? "WARN  " : "INFO  ")
            + event.getMessage()
            + Stream.iterate(event.getThrown(), Objects::nonNull, Throwable::getCause)
                .limit(20)
                .reduce((outer, inner) -> inner)
                .map(cause -> ": " + Objects.requireNonNullElse(cause.getMessage(), cause))
                .orElse("");
    return text.substring(0, Math.min(text.length(), LONGEST_LINE))
        .replaceAll("[\\p{Cc}\\p{Zl}\\p{Zp}]+", " ");
  }

  private void write(String line) {
    byte[] bytes = line.getBytes(UTF_8);
    try {
      // Echo first, so that the line is seen even when the disk is full.
      echo.write(bytes);
      if (Files.exists(file) && Files.size(file) >= limitBytes) {
        Files.move(
            file,
            file.resolveSibling(file.getFileName() + ".1"),
            StandardCopyOption.REPLACE_EXISTING);
      }
      Files.write(file, bytes, StandardOpenOption.CREATE, StandardOpenOption.APPEND);
    } catch (IOException e) {
      reportError(file + " cannot be written", e, ErrorManager.WRITE_FAILURE);
    }
  }
}
