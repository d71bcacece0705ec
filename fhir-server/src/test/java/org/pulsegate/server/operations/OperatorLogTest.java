package org.pulsegate.server.operations;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.logging.Level;
import java.util.logging.LogRecord;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class OperatorLogTest {
  @TempDir Path folder;

  private final ByteArrayOutputStream echo = new ByteArrayOutputStream();

  private static LogRecord event(int second, Level level, String message) {
    LogRecord event = new LogRecord(level, message);
    event.setInstant(Instant.parse("2026-03-01T08:00:00Z").plusSeconds(second));
    return event;
  }

  @Test
  void aFailureIsOneLineWithItsFirstCauseAndRepeatsAreCounted() throws IOException {
    OperatorLog log = new OperatorLog(folder.resolve("log"), 1 << 20, echo);
    for (int second = 0; second <= 60; second += 2) {
      LogRecord failure = event(second, Level.SEVERE, "Sealing failed");
      failure.setThrown(new IllegalStateException("outer", new IOException("no space\r\nleft")));
      log.publish(failure);
    }
    log.publish(event(61, Level.INFO, "Ready again"));

    assertThat(Files.readString(folder.resolve("log")))
        .isEqualTo(echo.toString(UTF_8))
        .isEqualTo(
            """
            2026-03-01T08:00:00Z ERROR Sealing failed: no space left
            2026-03-01T08:01:00Z ERROR Sealing failed: no space left (and 29 more times since 2026-03-01T08:00:00Z)
            2026-03-01T08:01:01Z INFO  Ready again
            """);
  }

  @Test
  void noChangeOfStateIsLeftOutAsARepeat() {
    OperatorLog log = new OperatorLog(folder.resolve("log"), 1 << 20, echo);
    for (int second = 0; second < 20; second += 10) {
      LogRecord down = event(second, Level.WARNING, "Not ready");
      down.setLoggerName(Readiness.class.getName());
      log.publish(down);
      log.publish(event(second + 5, Level.INFO, "Ready again"));
    }

    assertThat(echo.toString(UTF_8)).hasLineCount(4).endsWith("Ready again\n");
  }

  @Test
  void aFullFileIsSetAsideInPlaceOfTheOneBefore() {
    OperatorLog log = new OperatorLog(folder.resolve("log"), 10, echo);
    for (int i = 0; i < 3; i++) {
      log.publish(event(i, Level.WARNING, "line " + i));
    }

    assertThat(folder.toFile().list()).containsExactlyInAnyOrder("log", "log.1");
    assertThat(folder.resolve("log.1")).hasContent("2026-03-01T08:00:01Z WARN  line 1");
    assertThat(folder.resolve("log")).hasContent("2026-03-01T08:00:02Z WARN  line 2");
  }
}
