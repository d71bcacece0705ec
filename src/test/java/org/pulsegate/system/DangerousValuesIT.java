package org.pulsegate.system;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Random;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicBoolean;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Patient;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.pulsegate.adapters.Drivers;
import org.pulsegate.adapters.agent.Agent;
import org.pulsegate.adapters.driver.Driver;
import org.pulsegate.adapters.link.PseudoTerminal;
import org.pulsegate.adapters.simulator.Scenario;
import org.pulsegate.adapters.simulator.Simulator;
import org.pulsegate.system.DangerTrial.Circumstance;
import org.pulsegate.system.DangerousSign.Coding;

/**
 * A dangerous value ends in a page, or in a technical alert that names the cause, however it is
 * sent. {@code -Ddanger.seed=N} draws other vital signs, values and clock errors.
 */
class DangerousValuesIT {
  @TempDir static Path folder;

  private static final ExecutorService SENDERS = Executors.newCachedThreadPool();
  private static final List<Observation> TOLD = new ArrayList<>();
  private static int hl7Port;
  private static Program server;
  private static Api api;
  private static Receiver pager;

  @BeforeAll
  static void start() throws IOException {
    hl7Port = TestPorts.next();
    // A site would wait a minute for a device to be given its patient.
    Files.writeString(
        folder.resolve("site.conf"),
        "hl7.port = " + hl7Port + "\nalert.device-unassigned = unassigned-s > 45\n");
    serve();
    pager = new Receiver();
    pager.subscribe(api, "Observation?category=alert");
  }

  @AfterAll
  static void stop() {
    SENDERS.shutdownNow();
    server.close();
    pager.close();
  }

  private static void serve() throws IOException {
    server = Program.start(folder, "serve --port 0 --data data --config site.conf");
    api = server.awaitReady(folder.resolve("data"));
  }

  private static List<Observation> told() {
    List.copyOf(pager.accepted).stream()
        .skip(TOLD.size())
        .forEach(request -> TOLD.add(Api.parse(Observation.class, request.body())));
    return TOLD;
  }

  @Test
  void inEveryCodingAndCircumstance() throws Exception {
    Random random = new Random(Long.getLong("danger.seed", 2026));
    List<DangerTrial> trials = new ArrayList<>();
    List<DangerTrial> beforeRestart = new ArrayList<>();
    for (Coding coding : Coding.values()) {
      for (DangerousSign danger : DangerousSign.values()) {
        trials.add(new DangerTrial(Circumstance.PLAIN, coding, danger, random, api, hl7Port));
      }
      for (Circumstance circumstance : EnumSet.complementOf(EnumSet.of(Circumstance.PLAIN))) {
        DangerousSign danger =
            DangerousSign.values()[random.nextInt(DangerousSign.values().length)];
        (circumstance == Circumstance.RESTART ? beforeRestart : trials)
            .add(new DangerTrial(circumstance, coding, danger, random, api, hl7Port));
      }
    }
    AtomicBoolean stopped = new AtomicBoolean();
    List<Future<?>> paced = new ArrayList<>();
    for (DangerTrial trial : trials) {
      if (trial.isPaced()) {
        paced.add(
            SENDERS.submit(
                () -> {
                  trial.send(stopped);
                  return null;
                }));
      } else {
        trial.send(stopped);
      }
    }
    try {
      awaitTold(trials);
    } finally {
      stopped.set(true);
    }
    for (Future<?> sender : paced) {
      sender.get();
    }

    for (DangerTrial trial : beforeRestart) {
      trial.send(stopped);
    }
    server.kill();
    serve();
    awaitTold(beforeRestart);
  }

  private static void awaitTold(List<DangerTrial> trials) {
    await()
        .atMost(Api.PATIENCE)
        .pollInterval(Duration.ofSeconds(1))
        .untilAsserted(
            () -> {
              List<Observation> told = told();
              assertThat(trials).filteredOn(trial -> !trial.isTold(told)).isEmpty();
            });
  }

  /** The simulated patient is at 96% and awake, which these limits make dangerous. */
  @Test
  void throughEveryDriverOfAnAgentThatHasABacklog() throws Exception {
    List<Agent.Attachment> devices = new ArrayList<>();
    List<PseudoTerminal> terminals = new ArrayList<>();
    for (Driver driver : Drivers.all()) {
      LiveDevice device = new LiveDevice(Instant.now().minusSeconds(400).toString());
      String patient = device.patient("a");
      api.client().update().resource(new Patient().setId(patient)).execute();
      api.ok("POST", "/settings/" + patient, "alert.danger=spo2 < 99 or bis > 60");
      Path spool = Files.createDirectories(folder.resolve("spool").resolve(device.source.name()));
      for (int second = 0; second < 200; second++) {
        Files.write(
            spool.resolve("%012d.batch".formatted(second)),
            device.spo2("a", second, 1, 100).encode());
      }
      PseudoTerminal terminal = new PseudoTerminal();
      terminals.add(terminal);
      devices.add(
          new Agent.Attachment(
              List.of(driver), false, terminal.path(), device.source.name(), true, patient, null));
      SENDERS.submit(
          () -> {
            terminal.play(
                driver.speaker(
                    new Simulator(Scenario.APNEA_NIGHT, 1), Instant.now().getEpochSecond()),
                200);
            return null;
          });
    }
    try (Agent agent =
        new Agent(devices, new Agent.Storage(folder.resolve("spool"), 1 << 30, null), line -> {})) {
      agent.start(api.ingest());
      await()
          .atMost(Api.PATIENCE)
          .untilAsserted(
              () -> {
                assertThat(told())
                    .filteredOn(alert -> alert.getCode().getText().startsWith("danger: "))
                    .map(alert -> alert.getSubject().getReference())
                    .containsAll(
                        devices.stream().map(device -> "Patient/" + device.patient()).toList());
                assertThat(devices)
                    .allSatisfy(
                        device ->
                            assertThat(folder.resolve("spool").resolve(device.name()))
                                .isDirectoryNotContaining(
                                    file ->
                                        file.getFileName()
                                            .toString()
                                            .matches("0{9}[01]\\d\\d\\.batch|refused")));
              });
    } finally {
      terminals.forEach(PseudoTerminal::close);
    }
  }
}
