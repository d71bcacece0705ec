package org.pulsegate.system;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.awaitility.core.ConditionTimeoutException;

/** The {@code pulsegate} script as a process, run as a user would from some other folder. */
final class Program implements AutoCloseable {
  private static final Pattern READY =
      Pattern.compile("(?m)^Ready: (http://127\\.0\\.0\\.1:\\d+)/fhir$");

  /**
   * A JVM of a test ends too soon for the optimizing compiler to pay off. Without that compiler,
   * without verifying bytecode and without full collections while classes are loaded, a server
   * starts in two thirds of the time.
   */
  static final String QUICK_START =
      "-XX:TieredStopAtLevel=1 -XX:MetaspaceSize=256m -XX:+UnlockDiagnosticVMOptions"
          + " -XX:-BytecodeVerificationRemote";

  /** A start takes over a minute while the other suites are starting servers too. */
  private static final Duration LONGEST_WAIT = Duration.ofMinutes(5);

  private final Process process;
  private final Path out;
  private final Path err;

  Program(Path home, List<String> prefix, Map<String, String> environment, Object... words)
      throws IOException {
    out = Files.createTempFile(home, "out", ".txt");
    err = Files.createTempFile(home, "err", ".txt");
    List<String> command = new ArrayList<>(prefix);
    Stream.of(words)
        .flatMap(
            word ->
                word instanceof Path
                    ? Stream.of(word.toString())
                    : Stream.of(word.toString().strip().split(" ")))
        .forEach(command::add);
    ProcessBuilder builder =
        new ProcessBuilder(command)
            .directory(home.toFile())
            .redirectOutput(out.toFile())
            .redirectError(err.toFile());
    builder.environment().keySet().removeIf(name -> name.startsWith("PULSEGATE_"));
    builder.environment().put("PULSEGATE_HOME", home.resolve("home").toString());
    builder.environment().put("PULSEGATE_JAVA_OPTS", QUICK_START);
    builder.environment().put("PULSEGATE_SERVER_OPTS", QUICK_START);
    builder.environment().putAll(environment);
    process = builder.start();
  }

  static List<String> script() {
    return List.of(TestStack.ROOT.resolve("pulsegate").toString());
  }

  static Program start(Path home, Object... words) throws IOException {
    return new Program(home, script(), Map.of(), words);
  }

  /** Runs to the end, which must be a success. */
  static Program run(Path home, Object... words) throws IOException {
    Program program = start(home, words);
    assertThat(program.exitStatus()).as(program.err()).isZero();
    return program;
  }

  String out() throws IOException {
    return Files.readString(out);
  }

  String err() throws IOException {
    return Files.readString(err);
  }

  int exitStatus() {
    awaitOrEnd("end", () -> !process.isAlive());
    return process.exitValue();
  }

  Api awaitReady(Path data) throws IOException {
    awaitOrEnd("get ready", () -> !process.isAlive() || READY.matcher(out()).find());
    Matcher ready = READY.matcher(out());
    assertThat(ready.find()).as(err()).isTrue();
    return new Api(
        URI.create(ready.group(1)), Files.readString(data.resolve("admin.token")).strip());
  }

  List<ProcessHandle> children() {
    return process.children().toList();
  }

  boolean isAlive() {
    return process.isAlive();
  }

  void kill() {
    process.destroyForcibly().onExit().join();
  }

  /** Sends SIGTERM, and waits for the end. */
  @Override
  public void close() {
    process.destroy();
    exitStatus();
  }

  /** One that is stuck is ended, or it would hold its ports and terminals against later tests. */
  private void awaitOrEnd(String what, Callable<Boolean> condition) {
    try {
      await().atMost(LONGEST_WAIT).until(condition);
    } catch (ConditionTimeoutException e) {
      String report = Stuck.report(process.toHandle(), err);
      process.destroy();
      throw new AssertionError("the program did not " + what + " in time\n" + report, e);
    }
  }
}
