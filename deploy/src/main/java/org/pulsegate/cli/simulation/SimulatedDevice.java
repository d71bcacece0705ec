package org.pulsegate.cli.simulation;

import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.PrintWriter;
import java.net.ConnectException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.pulsegate.adapters.Drivers;
import org.pulsegate.adapters.driver.Driver;
import org.pulsegate.adapters.driver.Sink;
import org.pulsegate.adapters.driver.Speaker;
import org.pulsegate.adapters.hl7.Hl7File;
import org.pulsegate.adapters.hl7.Hl7Speaker;
import org.pulsegate.adapters.hl7.Mllp;
import org.pulsegate.adapters.hl7.MllpClient;
import org.pulsegate.adapters.link.PseudoTerminal;
import org.pulsegate.adapters.playback.DevicePort;
import org.pulsegate.adapters.playback.OfflinePlayback;
import org.pulsegate.adapters.playback.UdpDevicePort;
import org.pulsegate.adapters.simulator.Simulator;
import org.pulsegate.cli.terminal.ShutdownHook;
import org.pulsegate.cli.terminal.Terminal;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.runtime.Ports;

/**
 * Speaks a protocol for the simulator: into a file, on a pseudo-terminal, or on a port of loopback.
 */
public record SimulatedDevice(
    String protocol, Simulator simulator, long seconds, PrintWriter out, PrintWriter err) {
  public boolean isHl7() {
    return protocol.equalsIgnoreCase(Hl7File.PROTOCOL);
  }

  /** Writes a capture whose last sample is dated now. */
  public void write(Path file, String patient) throws IOException {
    long startS = Instant.now().getEpochSecond() - seconds;
    Speaker speaker =
        isHl7()
            ? new Hl7Speaker(simulator, startS, patient)
            : driver().speaker(simulator, localS(startS));
    try (OutputStream capture = new BufferedOutputStream(Files.newOutputStream(file))) {
      if (isHl7()) {
        for (long second = 0; second < seconds; second++) {
          capture.write(speaker.speak(second));
        }
      } else {
        OfflinePlayback.play(speaker, driver().decoder(Sink.NONE), seconds, capture);
      }
    }
  }

  /** Without a port, on a pseudo-terminal. */
  public void speak(@Nullable Integer port) throws IOException, InterruptedException {
    Driver driver = driver();
    DevicePort devicePort =
        port == null
            ? new PseudoTerminal()
            : new UdpDevicePort(
                port,
                driver
                    .datagrams()
                    .orElseThrow(
                        () ->
                            new BadInputException(
                                "--port is for intellivue, over UDP, and for hl7")));
    try (ShutdownHook unused = new ShutdownHook(devicePort, err)) {
      out.println(devicePort.path());
      out.flush();
      Terminal.tell(
          err,
          "read it with: pulsegate agent --device "
              + protocol
              + "@"
              + devicePort.path()
              + " --simulated --patient ID");
      devicePort.play(driver.speaker(simulator, localS(Instant.now().getEpochSecond())), seconds);
      // Closing the line would discard what the reader has not yet taken.
      Thread.sleep(500);
    }
  }

  /** As a gateway does, it sends the next message only when the last has been acknowledged. */
  public void sendHl7(int port, String patient) throws IOException, InterruptedException {
    long startS = Instant.now().getEpochSecond();
    Speaker speaker = new Hl7Speaker(simulator, startS, patient);
    Deque<Mllp.Frame> waiting = new ArrayDeque<>();

    Mllp ours = new Mllp(waiting::add);
    try (MllpClient client = new MllpClient(Ports.LOOPBACK, port, Duration.ofMinutes(1))) {
      out.println("Sending as the patient with the identifier " + patient + ".");
      out.flush();

      for (long second = 0; second < seconds; second++) {
        Thread.sleep(Math.max(0, (startS + second + 1) * 1000 - System.currentTimeMillis()));
        byte[] messages = speaker.speak(second);
        for (ours.accept(messages, messages.length); !waiting.isEmpty(); ) {
          Optional<String> refusal = client.send(waiting.remove().bytes());
          if (refusal.isPresent()) {
            throw new IOException("a message was not accepted: " + refusal.get());
          }
        }
      }
    } catch (ConnectException e) {
      throw new IOException(
          "nothing listens on port " + port + "; start the server with --hl7-port " + port, e);
    }
  }

  /** Where a make has several protocols this takes the last, which is its newest or simplest. */
  private Driver driver() {
    List<Driver> drivers = Drivers.named(protocol);
    return drivers.get(drivers.size() - 1);
  }

  /** A device's clock shows local time. */
  private static long localS(long unixS) {
    return unixS
        + ZoneId.systemDefault()
            .getRules()
            .getOffset(Instant.ofEpochSecond(unixS))
            .getTotalSeconds();
  }
}
