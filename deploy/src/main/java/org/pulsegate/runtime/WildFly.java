package org.pulsegate.runtime;

import java.io.Closeable;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.pulsegate.server.boot.Environment;

/** The application server as a child process. All that it writes stays in the data folder. */
public final class WildFly implements Closeable {
  private static final Duration START_LIMIT = Duration.ofMinutes(10);
  private static final long STOP_LIMIT_S = 30;

  /** What WildFly's own start script passes. That script cannot take every folder name. */
  private static final List<String> JVM_OPTIONS =
      Stream.of(
              Stream.of(
                      "java.lang",
                      "java.lang.invoke",
                      "java.lang.reflect",
                      "java.io",
                      "java.net",
                      "java.security",
                      "java.util",
                      "java.util.concurrent")
                  .map(name -> "--add-opens=java.base/" + name + "=ALL-UNNAMED"),
              Stream.of(
                  "--add-opens=java.management/javax.management=ALL-UNNAMED",
                  "--add-opens=java.naming/javax.naming=ALL-UNNAMED",
                  "-Djava.net.preferIPv4Stack=true",
                  "-Djava.awt.headless=true",
                  "-Dfile.encoding=UTF-8",
                  "-Duser.language=en",
                  "-Xms256m",
                  "-Xmx1g",
                  "-XX:+UseParallelGC",
                  // With the JIT's default inlining it takes minutes of a core to warm up, which a
                  // small machine needs for the beds that come back after a restart.
                  "-XX:FreqInlineSize=100",
                  "-XX:InlineSmallCode=1000",
                  "-XX:MaxInlineLevel=9"))
          .flatMap(options -> options)
          .toList();

  private final Path base;
  private final Path log;
  private final URI root;
  private final Process process;

  /** Starts it, without waiting. {@code dist} holds the provisioned server and the WAR. */
  WildFly(
      Path dist,
      DataFolder data,
      int port,
      Map<String, String> environment,
      UnaryOperator<String> listeners)
      throws IOException {
    Path home = dist.resolve("server");
    base = data.privateFolder("wildfly");
    log = data.privateFolder("log");
    root = URI.create("http://" + Ports.LOOPBACK + ":" + port);
    configure(home, base);
    // With one database and no two-phase commit there is nothing to recover. What is kept here is a
    // note of each commit whose answer was lost, of which WildFly would warn until it is deleted.
    DataFolder.deleteTree(base.resolve("data/tx-object-store"));
    Path config = base.resolve("configuration/standalone.xml");
    // Arquillian deploys through the management port. A running product needs none, so has none.
    Files.writeString(
        config,
        listeners
            .apply(Files.readString(config))
            .replaceAll(
                "(?s)<management-interfaces>.*</management-interfaces>|<remoting-connector/>", ""));
    // WildFly would print the start of its boot, in colour, among the operator's lines.
    Path bootLogging = base.resolve("configuration/logging.properties");
    Files.writeString(
        bootLogging, Files.readString(bootLogging).replace("handlers=CONSOLE,", "handlers="));
    Files.copy(dist.resolve("pulsegate.war"), base.resolve("deployments/pulsegate.war"));

    List<String> command =
        new ArrayList<>(
            List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(), marker(data)));
    command.addAll(JVM_OPTIONS);
    Pattern.compile("\\s+")
        .splitAsStream(System.getenv().getOrDefault("PULSEGATE_SERVER_OPTS", ""))
        .filter(option -> !option.isEmpty())
        .forEach(command::add);
    command.addAll(
        List.of(
            "-Djboss.home.dir=" + home,
            "-Djboss.server.log.dir=" + log,
            "-Dorg.jboss.boot.log.file=" + log.resolve("server.log"),
            "-Dlogging.configuration=" + bootLogging.toUri(),
            "-Djava.io.tmpdir=" + base.resolve("tmp"),
            "-Djboss.http.port=" + port,
            "-Djboss.node.name=pulsegate",
            "-jar",
            home.resolve("jboss-modules.jar").toString(),
            "-mp",
            home.resolve("modules").toString(),
            "org.jboss.as.standalone"));
    ProcessBuilder builder =
        new ProcessBuilder(command)
            .directory(base.toFile())
            .redirectErrorStream(true)
            .redirectOutput(
                environment.getOrDefault(Environment.ECHO, "").isEmpty()
                    ? ProcessBuilder.Redirect.to(log.resolve("console.log").toFile())
                    : ProcessBuilder.Redirect.INHERIT);
    builder.environment().putAll(environment);
    process = builder.start();
    process.getOutputStream().close();
    Files.writeString(base.resolve("pid"), Long.toString(process.pid()));
  }

  /** Lays out a base folder afresh from the provisioned server. Only its {@code data} lasts. */
  public static void configure(Path home, Path base) throws IOException {
    for (String folder : List.of("configuration", "deployments", "tmp")) {
      DataFolder.deleteTree(base.resolve(folder));
      Files.createDirectories(base.resolve(folder));
    }
    try (Stream<Path> files = Files.list(home.resolve("standalone/configuration"))) {
      for (Path file : files.filter(Files::isRegularFile).toList()) {
        // Files.copy would keep the mode of a read-only installation, and these are written to.
        Files.write(
            base.resolve("configuration").resolve(file.getFileName()), Files.readAllBytes(file));
      }
    }
  }

  /** Ends the WildFly that a killed launcher left running on this folder, if there is one. */
  static void stopOrphan(DataFolder data) throws IOException {
    Path pidFile = data.root().resolve("wildfly/pid");
    String pid = Files.exists(pidFile) ? Files.readString(pidFile) : "";
    Tool.process(pid)
        .filter(orphan -> orphan.info().commandLine().orElse("").contains(marker(data) + " "))
        .ifPresent(WildFly::stop);
  }

  URI root() {
    return root;
  }

  /** Waits until every listener is open, and the application answers and reaches its database. */
  void awaitReady() throws IOException, InterruptedException {
    HttpClient http = HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();
    HttpRequest health =
        HttpRequest.newBuilder(root.resolve("/health")).timeout(Duration.ofSeconds(10)).build();
    Boot boot = new Boot(base, log);
    long startNs = System.nanoTime();
    // Until the boot has succeeded, whatever answers on the port may be another program.
    while (!boot.hasSucceeded() || !answers(http, health)) {
      if (hasEnded(Duration.ofMillis(100)) || boot.hasFailed()) {
        throw failure("did not start" + boot.cause().map(text -> ": " + text).orElse(status()));
      }
      if (System.nanoTime() - startNs > START_LIMIT.toNanos()) {
        throw failure("was not ready after " + START_LIMIT.toMinutes() + " minutes");
      }
    }
  }

  boolean hasEnded(Duration within) throws InterruptedException {
    return process.waitFor(within.toMillis(), TimeUnit.MILLISECONDS);
  }

  IOException stopped() {
    return failure("stopped" + status());
  }

  @Override
  public void close() {
    stop(process.toHandle());
  }

  private String status() {
    return process.isAlive() ? "" : " with status " + process.exitValue();
  }

  private IOException failure(String what) {
    return new IOException("the server " + what + " (see " + log + ")");
  }

  private static boolean answers(HttpClient http, HttpRequest request) throws InterruptedException {
    try {
      return http.send(request, HttpResponse.BodyHandlers.discarding()).statusCode() == 200;
    } catch (IOException e) {
      return false;
    }
  }

  private static String marker(DataFolder data) {
    return "-Djboss.server.base.dir=" + data.root().resolve("wildfly");
  }

  private static void stop(ProcessHandle process) {
    process.destroy();
    if (process
        .onExit()
        .completeOnTimeout(process, STOP_LIMIT_S, TimeUnit.SECONDS)
        .join()
        .isAlive()) {
      process.destroyForcibly();
      process.onExit().completeOnTimeout(process, STOP_LIMIT_S, TimeUnit.SECONDS).join();
    }
  }
}
