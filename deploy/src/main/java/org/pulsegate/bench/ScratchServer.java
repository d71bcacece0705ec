package org.pulsegate.bench;

import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.pulsegate.adapters.ingest.IngestClient;
import org.pulsegate.computation.analysis.Settings;
import org.pulsegate.persistence.operations.StorageStats;
import org.pulsegate.runtime.DataFolder;
import org.pulsegate.runtime.Database;
import org.pulsegate.runtime.Server;
import org.pulsegate.server.fhir.format.Json;

/** A server as {@code serve} runs it, in a new folder that is deleted when it is closed. */
public final class ScratchServer implements Closeable {
  /** Linux's USER_HZ, the same on every platform that we run on. */
  private static final double TICKS_PER_S = 100;

  /** Seconds of processor time so far. */
  record Cpu(double serverS, double databaseS, double clientS) {}

  private final Server server = new Server();
  private final Path folder;
  private Server.@Nullable Address address;

  public ScratchServer(Path parent) throws IOException {
    folder = Files.createTempDirectory(parent, "pulsegate-bench");
  }

  /** It takes no database and no address from the environment, so it can touch no real data. */
  public void start(Settings settings) throws IOException, InterruptedException {
    address = server.start(folder, 0, settings, Map.of(), false);
  }

  BenchClient admin() {
    return new BenchClient(address().root(), address().token());
  }

  /** With a credential of its own, which the server looks up at every request. */
  BenchClient as(String role, String devices) throws IOException {
    String answer =
        admin()
            .call(
                "POST",
                "/api/credentials",
                Json.write(
                    Json.object()
                        .put("name", "bench-" + role)
                        .put("role", role)
                        .put("devices", devices)));
    return new BenchClient(
        address().root(), BenchClient.JSON.readTree(answer).path("token").asString());
  }

  /** The findings, as JSON. It can take far longer than a {@link BenchClient} waits. */
  String checkChain(Instant since) throws IOException {
    return new IngestClient(address().root(), address().token())
        .api("POST", "/verify", "{\"percent\":0,\"chain-since\":\"" + since + "\"}", body -> body);
  }

  StorageStats gauge() throws IOException {
    Database database = server.embeddedDatabase();
    return new StorageStats(database.url(), database.user(), database.password());
  }

  Cpu cpu() throws IOException {
    ProcessHandle postmaster = process("postgres/data/postmaster.pid");
    double databaseS = cpuS(postmaster, true);
    for (ProcessHandle session : postmaster.children().toList()) {
      databaseS += cpuS(session, false);
    }
    return new Cpu(
        cpuS(process("wildfly/pid"), false), databaseS, cpuS(ProcessHandle.current(), false));
  }

  /** The peak of WildFly's resident memory. */
  double peakMemoryMb() throws IOException {
    return Files.readAllLines(Path.of("/proc/" + process("wildfly/pid").pid() + "/status")).stream()
            .filter(line -> line.startsWith("VmHWM:"))
            .mapToLong(line -> Long.parseLong(line.replaceAll("\\D", "")))
            .sum()
        * 1024
        / 1e6;
  }

  @Override
  public void close() throws IOException {
    server.close();
    DataFolder.deleteTree(folder);
  }

  private Server.Address address() {
    return Objects.requireNonNull(address);
  }

  private ProcessHandle process(String pidFile) throws IOException {
    return ProcessHandle.of(Long.parseLong(Files.readAllLines(folder.resolve(pidFile)).get(0)))
        .orElseThrow(() -> new IOException("the process of " + pidFile + " has ended"));
  }

  private static double cpuS(ProcessHandle process, boolean withEndedChildren) {
    try {
      String stat = Files.readString(Path.of("/proc/" + process.pid() + "/stat"));
      // After the name come the state and ten more fields; then the user and system times, and
      // those of the children that have ended.
      return Stream.of(stat.substring(stat.lastIndexOf(')') + 2).split(" ", -1))
              .skip(11)
              .limit(withEndedChildren ? 4 : 2)
              .mapToLong(Long::parseLong)
              .sum()
          / TICKS_PER_S;
    } catch (IOException ended) {
      return 0;
    }
  }
}
