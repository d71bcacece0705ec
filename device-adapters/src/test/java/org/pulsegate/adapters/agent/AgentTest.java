package org.pulsegate.adapters.agent;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;
import static org.assertj.core.api.Assertions.within;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.pulsegate.adapters.Drivers;
import org.pulsegate.adapters.ingest.Batch;
import org.pulsegate.adapters.ingest.Source;
import org.pulsegate.adapters.link.PseudoTerminal;
import org.pulsegate.adapters.nonin.NoninDriver;
import org.pulsegate.adapters.simulator.Scenario;
import org.pulsegate.adapters.simulator.Simulator;
import org.pulsegate.computation.signal.Chunk;
import org.pulsegate.computation.signal.Signal;

/** A real pseudo-terminal and spool, and a stand-in for the server whose answers the test sets. */
@Tag("slow")
class AgentTest {
  @TempDir Path folder;

  private final List<String> log = new CopyOnWriteArrayList<>();
  private final Simulator simulator = new Simulator(Scenario.APNEA_NIGHT, 1);
  private long spoolLimitBytes = 1 << 30;
  private StandIn server;
  private PseudoTerminal terminal;
  private Path port;

  @BeforeEach
  void start() throws IOException {
    server = new StandIn();
    port = folder.resolve("oximeter");
    plugIn();
  }

  @AfterEach
  void stop() {
    terminal.close();
    server.close();
  }

  private void plugIn() throws IOException {
    terminal = new PseudoTerminal();
    Files.createSymbolicLink(port, Path.of(terminal.path()));
  }

  private Agent open() throws IOException {
    return new Agent(
        List.of(
            new Agent.Attachment(
                Drivers.named("nonin"), false, port.toString(), "bed-1", true, "p1", null)),
        new Agent.Storage(folder.resolve("spool"), spoolLimitBytes, null),
        log::add);
  }

  private Agent run() throws IOException {
    Agent agent = open();
    agent.start(server.client());
    return agent;
  }

  private void speak() {
    terminal.write(new NoninDriver().speaker(simulator, 0).speak(0));
  }

  private int plethSamples() {
    return server.chunks("", Signal.PPG).stream().mapToInt(Chunk::size).sum();
  }

  private void awaitLog(String text) {
    await().until(() -> log.stream().anyMatch(line -> line.contains(text)));
  }

  @ParameterizedTest
  @ValueSource(ints = {503, 401, 200})
  void whatIsNotAcknowledgedOutlivesTheAgentAndArrivesOnce(int refusal) throws IOException {
    server.status = refusal;
    server.answer = "<html>";
    try (Agent unused = run()) {
      speak();
      awaitLog("kept in the spool");
    }
    server.answer = "status=stored";

    try (Agent unused = run()) {
      await().until(() -> plethSamples() > 0);
    }

    assertThat(plethSamples()).isEqualTo(75);
    assertThat(server.acknowledged).allMatch(batch -> "p1".equals(batch.patient()));
    assertThat(folder.resolve("spool/bed-1")).isDirectoryNotContaining("glob:**.batch");
  }

  @Test
  void aRefusedBatchIsKeptAsideAndBlocksNoOther() throws IOException {
    server.status = 409;
    server.answer = "error=wrong patient";
    try (Agent unused = run()) {
      speak();
      awaitLog("wrong patient");
      server.answer = "status=stored";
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
    try (Spool old = new Spool(folder.resolve("spool/old-port"), 1)) {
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
      await()
          .until(
              () -> server.acknowledged.stream().anyMatch(batch -> "p0".equals(batch.patient())));
    }
  }

  @Test
  void aFullSpoolIsLoudKeepsWhatItHasAndRecordsTheGap() throws IOException {
    spoolLimitBytes = 1;
    server.status = 503;
    server.answer = "error=down";
    try (Agent unused = run()) {
      speak();
      awaitLog("kept in the spool");
      speak();
      awaitLog("SAMPLES ARE BEING LOST");

      server.answer = StandIn.STORED;
      await()
          .until(
              () ->
                  server.chunks("", Signal.ALARM).size() == 1
                      && !Files.exists(folder.resolve("spool/bed-1/000000000001.batch")));
      speak();
      await().until(() -> plethSamples() == 150);
    }

    List<Chunk> pleth = server.chunks("", Signal.PPG);
    List<Chunk> gap = server.chunks("", Signal.ALARM);
    assertThat(gap)
        .extracting(chunk -> chunk.channel().code().code().code(), chunk -> chunk.count(0))
        .containsExactly(tuple("samples-lost", 3), tuple("samples-lost", 0));
    assertThat(gap.get(0).timeUs(0)).isCloseTo(pleth.get(0).span().endUs(), within(10_000L));
    assertThat(gap.get(1).timeUs(0)).isEqualTo(pleth.get(1).span().startUs());
  }

  @Test
  void theAgentReportsItsHealthAndAClockThatIsOff() throws IOException {
    server.clockAheadMs = 60_000;
    try (Agent unused = run()) {
      terminal.write(new byte[40]);
      speak();
      awaitLog("s behind the server's");
      await()
          .atMost(Duration.ofSeconds(30))
          .until(
              () ->
                  server.reports.stream()
                      .anyMatch(
                          report ->
                              report.matches(
                                  "(?s).*agent-clock-offset-ms=-(59|60)\\d{3}\n"
                                      + ".*rejected-bytes=40\n"
                                      + ".*state=receiving.*")));
    }
  }
}
