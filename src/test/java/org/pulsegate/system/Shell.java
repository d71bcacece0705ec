package org.pulsegate.system;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** For what Java cannot do to a process or a folder of the test's own. */
final class Shell {
  private Shell() {}

  /** The arguments are $1, $2 and so on. */
  static boolean succeeds(String script, Object... arguments) {
    List<String> command = new ArrayList<>(List.of("bash", "-c", script, "bash"));
    Stream.of(arguments).map(Object::toString).forEach(command::add);
    try {
      return new ProcessBuilder(command)
              .redirectErrorStream(true)
              .redirectOutput(ProcessBuilder.Redirect.DISCARD)
              .start()
              .onExit()
              .join()
              .exitValue()
          == 0;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  static void signal(String name, ProcessHandle process) {
    assertThat(succeeds("kill -$1 $2", name, process.pid())).isTrue();
  }
}
