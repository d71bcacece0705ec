package org.pulsegate.adapters.agent;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.ResourceLock;
import org.pulsegate.adapters.Drivers;
import org.pulsegate.adapters.RecordingFiles;
import org.pulsegate.adapters.driver.Driver;
import org.pulsegate.adapters.driver.Speaker;
import org.pulsegate.adapters.ingest.Batch;
import org.pulsegate.adapters.ingest.Source;
import org.pulsegate.adapters.intellivue.IntelliVueDriver;
import org.pulsegate.adapters.link.PseudoTerminal;
import org.pulsegate.adapters.playback.DevicePort;
import org.pulsegate.adapters.playback.UdpDevicePort;
import org.pulsegate.adapters.recording.FileFacts;
import org.pulsegate.adapters.recording.ReadOptions;
import org.pulsegate.adapters.recording.Recording;
import org.pulsegate.adapters.simulator.Scenario;
import org.pulsegate.adapters.simulator.Simulator;
import org.pulsegate.computation.signal.Signal;

/**
 * One agent reads every protocol at once, each from the simulator on a real pseudo-terminal or UDP
 * port.
 */
@Tag("slow")
// Detection goes by the rate at which frames arrive, so no heavy test may run beside this one.
@ResourceLock("processor")
class LiveProtocolsTest {
  @TempDir Path folder;

  private final List<String> log = new CopyOnWriteArrayList<>();
  private final List<Agent.Attachment> devices = new ArrayList<>();
  private final List<DevicePort> outlets = new ArrayList<>();
  private final ExecutorService speakers = Executors.newCachedThreadPool();

  @AfterEach
  void stop() throws IOException {
    speakers.shutdownNow();
    for (DevicePort outlet : outlets) {
      outlet.close();
    }
  }

  private void plug(String name, List<Driver> tried, Speaker speaker, DevicePort outlet) {
    outlets.add(outlet);
    devices.add(
        new Agent.Attachment(
            tried, tried == Drivers.all(), outlet.path(), name, false, "p1", null));
    speakers.submit(
        () -> {
          outlet.play(speaker, 300);
          return null;
        });
  }

  private static Speaker speaker(Driver driver) {
    return driver.speaker(
        new Simulator(Scenario.APNEA_NIGHT, 1), Instant.now().getEpochSecond() + 3600);
  }

  @Test
  void everyProtocolIsReadByItsNameAndDetectedWithoutIt() throws IOException {
    Map<String, Driver> spoken = new LinkedHashMap<>();
    for (Driver driver : Drivers.all()) {
      for (String way : List.of("named-", "auto-")) {
        spoken.put(way + driver.variant(), driver);
        plug(
            way + driver.variant(),
            way.equals("auto-") ? Drivers.all() : Drivers.named(driver.protocol()),
            speaker(driver),
            new PseudoTerminal());
      }
    }
    IntelliVueDriver philips = new IntelliVueDriver();
    spoken.put("udp", philips);
    plug("udp", List.of(philips), speaker(philips), new UdpDevicePort(0, philips));
    plug("mute", Drivers.named("contec"), second -> new byte[0], new PseudoTerminal());

    try (StandIn server = new StandIn();
        Agent agent =
            new Agent(
                devices, new Agent.Storage(folder, 1 << 30, folder.resolve("raw")), log::add)) {
      agent.start(server.client());
      spoken.forEach(
          (name, driver) -> {
            Signal signal = driver.protocol().equals("bis") ? Signal.BIS : Signal.SPO2;
            await(name)
                .atMost(Duration.ofSeconds(120))
                .until(() -> !server.chunks(name, signal).isEmpty());
            // The simulated night begins at 96%, and with the patient awake.
            assertThat(server.chunks(name, signal).get(0).value(0))
                .as(name)
                .isEqualTo(signal == Signal.BIS ? 97 : 96);
            assertThat(log)
                .anyMatch(line -> line.startsWith(name + ": receiving " + driver.variant() + " "));
          });
      await()
          .atMost(Duration.ofSeconds(60))
          .untilAsserted(
              () -> {
                assertThat(
                        Stream.of("udp", "named-ge-s5")
                            .map(name -> server.chunks(name, Signal.ABP)))
                    .noneMatch(List::isEmpty);
                assertThat(server.acknowledged)
                    .extracting(Batch::source)
                    .contains(
                        new Source(
                            "udp",
                            "Philips",
                            "M8000",
                            true,
                            "SIMULATED",
                            "A.00.00",
                            "agent and driver intellivue of " + Source.RELEASE));
                assertThat(log)
                    .anyMatch(
                        line ->
                            line.matches(
                                "mute: no frames .* contec-5 at 19200 8O1, contec-5 at 4800 8O1,"
                                    + " contec-9 at 115200 8N1"));
              });
      long zoneS = ZoneId.systemDefault().getRules().getOffset(Instant.now()).getTotalSeconds();
      assertThat(server.chunks("named-masimo", Signal.CLOCK_OFFSET).get(0).value(0))
          .isCloseTo(3600.0 - zoneS, within(30.0));
    }
    try (Stream<Path> captures = Files.list(folder.resolve("raw"));
        Recording recording = new Recording()) {
      FileFacts facts =
          RecordingFiles.read(
              captures
                  .filter(file -> file.getFileName().toString().startsWith("udp"))
                  .findFirst()
                  .orElseThrow(),
              new ReadOptions("intellivue", null, Map.of(), Set.of(), null, ZoneOffset.UTC),
              recording);
      assertThat(recording.signals()).contains(Signal.ECG, Signal.SPO2);
      assertThat(facts.simulated()).isTrue();
    }
  }
}
