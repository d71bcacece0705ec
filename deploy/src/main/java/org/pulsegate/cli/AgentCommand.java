package org.pulsegate.cli;

import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import org.pulsegate.adapters.Drivers;
import org.pulsegate.adapters.agent.Agent;
import org.pulsegate.adapters.driver.Driver;
import org.pulsegate.adapters.ingest.Ids;
import org.pulsegate.adapters.ingest.IngestClient;
import org.pulsegate.adapters.ingest.Source;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.computation.signal.Sha256;
import org.pulsegate.runtime.Home;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

/** Reads devices at the bedside and forwards their samples. */
@Command(name = "agent", description = "Read devices on serial ports, and forward their samples.")
final class AgentCommand implements Callable<Integer> {
  @Spec CommandSpec spec;
  @Mixin ServerOptions server;

  @Option(
      names = "--device",
      paramLabel = "PROTOCOL@PORT",
      required = true,
      description = "A device, as nonin@/dev/ttyUSB0. Repeats.")
  List<String> devices = new ArrayList<>();

  @Option(
      names = "--patient",
      paramLabel = "ID",
      description = "Whom the devices are on. Without it, samples are stored and give no results.")
  @Nullable String patient;

  @Option(
      names = "--name",
      paramLabel = "NAME",
      description =
          "A name for each device, in order, unique at the site. Default: from this computer and"
              + " the port.")
  List<String> names = new ArrayList<>();

  @Option(
      names = "--spool",
      paramLabel = "DIR",
      description = "Where samples wait for the server. Default: ~/.pulsegate/spool.")
  @Nullable Path spool;

  @Option(names = "--simulated", description = "Label the samples as test data.")
  boolean simulated;

  @Override
  public Integer call() throws IOException, InterruptedException {
    PrintWriter err = spec.commandLine().getErr();
    if (!names.isEmpty() && Set.copyOf(names).size() != devices.size()) {
      throw new ParameterException(
          spec.commandLine(), "give a different --name for each --device, or none");
    }
    List<Agent.Attachment> attachments = new ArrayList<>();
    for (String device : devices) {
      attachments.add(attachment(device, names.isEmpty() ? null : names.get(attachments.size())));
    }
    try (Agent agent =
        new Agent(
            attachments,
            spool != null ? spool : Home.folder().resolve("spool"),
            line -> Main.tell(err, line))) {
      IngestClient client = server.client();
      try {
        client.greet();
      } catch (IngestClient.UnauthorizedException e) {
        throw e;
      } catch (IOException e) {
        Main.tell(err, e.getMessage() + "; samples will wait in the spool");
      }
      for (Agent.Attachment device : attachments) {
        Main.tell(
            err,
            "%s is Device/%s, %s"
                .formatted(
                    device.port(),
                    device.source().deviceId(),
                    patient != null
                        ? "on Patient/" + patient
                        : "on no patient: its samples are stored but give no results; give"
                            + " --patient ID"));
      }
      try (OnSignal signal = new OnSignal(agent, err)) {
        agent.start(client);
        signal.await();
      }
    }
    return 0;
  }

  private Agent.Attachment attachment(String device, @Nullable String name) {
    String[] parts = device.split("@", 2);
    if (parts.length != 2 || parts[1].isBlank()) {
      throw new ParameterException(
          spec.commandLine(), "--device takes PROTOCOL@PORT, not '" + device + "'");
    }
    Driver driver = Drivers.named(parts[0]);
    String port = parts[1].contains("/") ? Path.of(parts[1]).toAbsolutePath().toString() : parts[1];
    String chosen =
        name != null
            ? name
            : driver.protocol() + "-" + Sha256.hex(computer() + " " + port).substring(0, 12);
    return new Agent.Attachment(
        driver,
        port,
        new Source(chosen, driver.manufacturer(), driver.model(), simulated),
        patient == null ? null : Ids.patient(patient));
  }

  /** Tells this computer from others. Small bedside ones often share a host name. */
  private static String computer() {
    StringBuilder identity = new StringBuilder();
    for (String file : List.of("/etc/machine-id", "/proc/sys/kernel/hostname")) {
      try {
        identity.append(Files.readString(Path.of(file)).strip());
      } catch (IOException e) {
        identity.append('-');
      }
    }
    if (identity.toString().matches("-*")) {
      throw new BadInputException(
          "this computer has no identity to name its devices by; give --name");
    }
    return identity.toString();
  }
}
