package org.pulsegate.cli.commands;

import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.CancellationException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.pulsegate.adapters.Drivers;
import org.pulsegate.adapters.agent.Agent;
import org.pulsegate.adapters.driver.Driver;
import org.pulsegate.adapters.ingest.Bed;
import org.pulsegate.adapters.ingest.Ids;
import org.pulsegate.adapters.ingest.IngestClient;
import org.pulsegate.adapters.link.Link;
import org.pulsegate.adapters.link.SerialLink;
import org.pulsegate.cli.config.ServerOptions;
import org.pulsegate.cli.terminal.ShutdownHook;
import org.pulsegate.cli.terminal.Terminal;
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
@Command(name = "agent", description = "Read bedside devices, and forward their samples.")
public final class AgentCommand implements Callable<Integer> {
  private static final String AUTO = "auto";
  private static final long GREETING_S = 10;

  @Spec CommandSpec spec;
  @Mixin ServerOptions server;

  @Option(
      names = "--device",
      paramLabel = "PROTOCOL@PORT",
      description =
          "A device, as nonin@/dev/ttyUSB0, auto@/dev/ttyUSB0 or intellivue@udp://HOST. Repeats.")
  List<String> devices = new ArrayList<>();

  @Option(names = "--list-ports", description = "List this computer's serial ports, and stop.")
  boolean listPorts;

  @Option(
      names = "--patient",
      paramLabel = "ID",
      description =
          "Whom the devices are on: once for all, or once for each. Without it or --bed, samples"
              + " wait to be claimed.")
  List<String> patients = new ArrayList<>();

  @Option(
      names = "--bed",
      paramLabel = "UNIT^ROOM^BED",
      description =
          "Where the devices are, once for all or once for each. Their samples are then those of"
              + " whoever ADT has in that bed.")
  List<String> beds = new ArrayList<>();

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

  @Option(
      names = "--spool-limit",
      paramLabel = "MB",
      description = "The most disk for each device's spool. Default: 2048, about six days.")
  double spoolLimitMb = 2048;

  @Option(
      names = "--capture",
      paramLabel = "DIR",
      description = "Also save each device's raw bytes in a file there.")
  @Nullable Path captures;

  @Option(names = "--simulated", description = "Label the samples as test data.")
  boolean simulated;

  @Override
  public Integer call() throws IOException, InterruptedException {
    PrintWriter err = spec.commandLine().getErr();
    if (listPorts) {
      Map<String, String> ports = SerialLink.list();
      ports.forEach(
          (path, description) -> spec.commandLine().getOut().println(path + "  " + description));
      if (ports.isEmpty()) {
        Terminal.tell(err, "this computer has no serial port");
      }
      return 0;
    }
    checkUsage();
    List<Agent.Attachment> attachments =
        IntStream.range(0, devices.size()).mapToObj(this::attachment).toList();
    Agent.Storage storage =
        new Agent.Storage(
            spool != null ? spool : Home.folder().resolve("spool"),
            (long) (spoolLimitMb * (1 << 20)),
            captures);
    try (Agent agent = new Agent(attachments, storage, line -> Terminal.tell(err, line))) {
      IngestClient client = server.client();
      greet(err);
      for (Agent.Attachment device : attachments) {
        Terminal.tell(
            err,
            device.port()
                + " is Device/"
                + Ids.RESERVED_PREFIX
                + device.name()
                + ", "
                + (device.patient() != null
                    ? "on Patient/" + device.patient()
                    : device.bed() != null
                        ? "at bed " + device.bed()
                        : "on no patient: its samples are stored, and give results once 'pulsegate"
                            + " associate' says whose they are"));
      }
      try (ShutdownHook signal = new ShutdownHook(agent, err)) {
        agent.start(client);
        signal.await();
      }
    }
    return 0;
  }

  /**
   * A wrong token ends the agent. A server that is slow to answer must not keep it from reading its
   * devices, so the answers get a few seconds.
   */
  private void greet(PrintWriter err) throws IOException, InterruptedException {
    List<IngestClient> nodes = server.nodes();
    List<Callable<Boolean>> greetings = new ArrayList<>();
    for (IngestClient node : nodes) {
      greetings.add(
          () -> {
            node.greet();
            return true;
          });
    }
    ExecutorService threads = Executors.newCachedThreadPool();
    List<Future<Boolean>> answers = threads.invokeAll(greetings, GREETING_S, TimeUnit.SECONDS);
    threads.shutdown();
    List<Throwable> failures = new ArrayList<>();
    for (int i = 0; i < nodes.size(); i++) {
      try {
        answers.get(i).get();
      } catch (ExecutionException e) {
        failures.add(Objects.requireNonNullElse(e.getCause(), e));
      } catch (CancellationException e) {
        failures.add(new IOException("the server at " + nodes.get(i).server() + " is not ready"));
      }
    }
    boolean none = failures.size() == nodes.size();
    if (none && failures.stream().allMatch(IngestClient.UnauthorizedException.class::isInstance)) {
      throw (IngestClient.UnauthorizedException) failures.get(0);
    }
    failures.forEach(
        failure ->
            Terminal.tell(
                err,
                failure.getMessage()
                    + (none ? "; samples will wait in the spool" : "; another node is used")));
  }

  private void checkUsage() {
    String fault = null;
    if (devices.isEmpty()) {
      fault = "give --device PROTOCOL@PORT; --list-ports shows the ports";
    } else if (!names.isEmpty()
        && (names.size() != devices.size() || Set.copyOf(names).size() != devices.size())) {
      fault = "give a different --name for each --device, or none";
    } else if (Stream.of(patients, beds)
        .anyMatch(given -> given.size() > 1 && given.size() != devices.size())) {
      fault = "give --patient and --bed once for all devices, or once for each";
    } else if (!(spoolLimitMb >= 0.01 && spoolLimitMb <= 1e9)) {
      fault = "--spool-limit must be at least 0.01";
    }
    if (fault != null) {
      throw new ParameterException(spec.commandLine(), fault);
    }
  }

  private Agent.Attachment attachment(int index) {
    String[] parts = devices.get(index).split("@", 2);
    if (parts.length != 2 || parts[1].isBlank()) {
      throw new ParameterException(
          spec.commandLine(), "--device takes PROTOCOL@PORT, not '" + devices.get(index) + "'");
    }
    boolean detected = parts[0].equalsIgnoreCase(AUTO);
    List<Driver> drivers =
        !detected
            ? Drivers.named(parts[0])
            : Drivers.all().stream()
                .filter(driver -> !parts[1].startsWith("udp://") || driver.datagrams().isPresent())
                .toList();
    String port =
        parts[1].contains("/") && !Link.isNetwork(parts[1])
            ? Path.of(parts[1]).toAbsolutePath().toString()
            : parts[1];
    String name =
        !names.isEmpty()
            ? names.get(index)
            : (detected ? "device" : drivers.get(0).protocol())
                + "-"
                + Sha256.hex(computer() + " " + port).substring(0, 12);
    Function<List<String>, Optional<String>> own =
        given -> given.stream().skip(given.size() > 1 ? index : 0).findFirst();
    return new Agent.Attachment(
        drivers,
        detected && drivers.size() > 1,
        port,
        name,
        simulated,
        own.apply(patients).map(Ids::patient).orElse(null),
        own.apply(beds).map(Bed::parse).orElse(null));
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
