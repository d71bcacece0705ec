package org.pulsegate.adapters.agent;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.pulsegate.adapters.ingest.Batch;
import org.pulsegate.adapters.ingest.IngestClient;
import org.pulsegate.adapters.ingest.Source;
import org.pulsegate.adapters.nonin.NoninDriver;
import org.pulsegate.adapters.serial.PseudoTerminal;
import org.pulsegate.adapters.simulator.Scenario;
import org.pulsegate.adapters.simulator.Simulator;
import org.pulsegate.computation.signal.Chunk;
import org.pulsegate.computation.signal.Signal;

/** A real pseudo-terminal and spool, and a stand-in for the server whose answers the test sets. */
class AgentTest {
  @TempDir Path folder;

  private final List<Batch> acknowledged = new CopyOnWriteArrayList<>();
  private final List<String> log = new CopyOnWriteArrayList<>();
  private final Simulator simulator = new Simulator(Scenario.APNEA_NIGHT, 1);
  private volatile int status = 200;
  private volatile String answer = "status=stored";
  private HttpServer server;
  private PseudoTerminal terminal;
  private Path port;

  @BeforeEach
  void start() throws IOException {
    server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    server.createContext(
        "/ingest",
        exchange -> {
          Batch batch = Batch.decode(exchange.getRequestBody().readAllBytes());
          String body = answer;
          if (body.equals("status=stored")) {
            acknowledged.add(batch);
          }
          exchange.sendResponseHeaders(body.equals("status=stored") ? 200 : status, 0);
          exchange.getResponseBody().write(body.getBytes(UTF_8));
          exchange.close();
        });
    server.start();
    port = folder.resolve("oximeter");
    plugIn();
  }

  @AfterEach
  void stop() {
    terminal.close();
    server.stop(0);
  }

  private void plugIn() throws IOException {
    terminal = new PseudoTerminal();
    Files.createSymbolicLink(port, Path.of(terminal.path()));
  }

  private Agent open() throws IOException {
    return new Agent(
        List.of(
            new Agent.Attachment(
                new NoninDriver(), port.toString(), new Source("bed-1", "Nonin", "", true), "p1")),
        folder.resolve("spool"),
        log::add);
  }

  private Agent run() throws IOException {
    Agent agent = open();
    agent.start(
        new IngestClient(URI.create("http://127.0.0.1:" + server.getAddress().getPort()), "token"));
    return agent;
  }

  private void speak() {
    terminal.write(new NoninDriver().speak(simulator, 0));
  }

  private int plethSamples() {
    return acknowledged.stream()
        .flatMap(batch -> batch.chunks().stream())
        .filter(chunk -> chunk.signal() == Signal.PPG)
        .mapToInt(Chunk::size)
        .sum();
  }

  private void awaitLog(String text) {
    await().until(() -> log.stream().anyMatch(line -> line.contains(text)));
  }

  @ParameterizedTest
  @ValueSource(ints = {503, 401, 200})
  void whatIsNotAcknowledgedOutlivesTheAgentAndArrivesOnce(int refusal) throws IOException {
    status = refusal;
    answer = "<html>";
    try (Agent unused = run()) {
      speak();
      awaitLog("kept in the spool");
    }
    answer = "status=stored";

    try (Agent unused = run()) {
      await().until(() -> plethSamples() > 0);
    }

    assertThat(plethSamples()).isEqualTo(75);
    assertThat(acknowledged).allMatch(batch -> "p1".equals(batch.patient()));
    assertThat(folder.resolve("spool/bed-1")).isDirectoryNotContaining("glob:**.batch");
  }

  @Test
  void aRefusedBatchIsKeptAsideAndBlocksNoOther() throws IOException {
    status = 409;
    answer = "error=wrong patient";
    try (Agent unused = run()) {
      speak();
      awaitLog("wrong patient");
      answer = "status=stored";
      speak();
      await().until(() -> plethSamples() == 75);
    }

    assertThat(folder.resolve("spool/bed-1/refused")).isDirectoryContaining("glob:**.batch");
  }

  @Test
  void aDeviceThatIsPluggedInAgainIsReadAgain() throws IOException {
    try (Agent unused = run()) {
      Files.delete(port);
      terminal.close();
      awaitLog("does not exist");
      plugIn();

      await()
          .pollInterval(Duration.ofMillis(500))
          .untilAsserted(
              () -> {
                speak();
                assertThat(plethSamples()).isPositive();
              });
    }
  }

  @Test
  void aMissingPortIsNamedAndLeavesNoSpool() throws IOException {
    Files.delete(port);

    assertThatThrownBy(this::open).hasMessage("serial port " + port + " does not exist");
    assertThat(folder.resolve("spool")).doesNotExist();
  }

  @Test
  void whatWaitedInTheLineBeforeTheAgentStartedIsNotThisPatients() throws IOException {
    speak();
    speak();
    try (Agent unused = run()) {
      speak();
      await().until(() -> plethSamples() > 0);
    }

    assertThat(plethSamples()).isEqualTo(75);
  }

  @Test
  void aSpoolLeftUnderAnotherDevicesNameIsSentToo() throws IOException {
    try (Spool old = new Spool(folder.resolve("spool/old-port"))) {
      old.add(
          new Batch(
                  UUID.randomUUID(),
                  0,
                  new Source("old-port", "", "", true),
                  "p0",
                  simulator.chunks(0, 1))
              .encode());
    }

    try (Agent unused = run()) {
      await().until(() -> acknowledged.stream().anyMatch(batch -> "p0".equals(batch.patient())));
    }
  }
}
