package org.pulsegate.cli.commands;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.pulsegate.bench.Compression;
import org.pulsegate.bench.FhirBench;
import org.pulsegate.bench.ScratchServer;
import org.pulsegate.bench.WardBench;
import org.pulsegate.cli.config.SettingsFile;
import org.pulsegate.cli.terminal.ShutdownHook;
import org.pulsegate.computation.signal.BadInputException;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** Measures this machine. */
@Command(
    name = "bench",
    description =
        "Measure this machine, with a scratch server on loopback that is deleted afterwards.")
public final class BenchCommand {
  @Spec CommandSpec spec;

  @Option(
      names = "--scratch",
      paramLabel = "DIR",
      scope = CommandLine.ScopeType.INHERIT,
      description = "A folder on the disk to be measured. Default: the system's temporary one.")
  Path parent = Path.of(System.getProperty("java.io.tmpdir"));

  @Command(description = "Write and search Observations by the FHIR API.")
  int fhir(
      @Option(
              names = "--observations",
              paramLabel = "N",
              defaultValue = "100000",
              description = "How many to send in transactions. Default: 100000.")
          int observations)
      throws IOException, InterruptedException {
    require("--observations", observations, 100, 10_000_000);
    ScratchServer scratch = scratch();
    try (ShutdownHook unused = new ShutdownHook(scratch, spec.commandLine().getErr())) {
      scratch.start(SettingsFile.read(null));
      new FhirBench(scratch, this::print).run(observations);
    }
    return 0;
  }

  @Command(description = "Send live beds, with every method on. Exits with 1 if they are not held.")
  int ward(
      @Option(
              names = "--beds",
              paramLabel = "N",
              defaultValue = "500",
              description = "Default: 500.")
          int beds,
      @Option(
              names = "--devices-per-bed",
              paramLabel = "N",
              defaultValue = "1",
              description =
                  "With 2, a monitor and an oximeter share each bed's signals. Default: 1.")
          int devicesPerBed,
      @Option(
              names = "--seconds",
              paramLabel = "N",
              defaultValue = "600",
              description = "How long to measure, once all have joined. Default: 600.")
          int seconds)
      throws IOException, InterruptedException {
    require("--beds", beds, 1, 5000);
    require("--devices-per-bed", devicesPerBed, 1, 2);
    require("--seconds", seconds, 20, 7200);
    ScratchServer scratch = scratch();
    try (ShutdownHook unused = new ShutdownHook(scratch, spec.commandLine().getErr())) {
      scratch.start(WardBench.allMethods(SettingsFile.read(null)));
      boolean held = new WardBench(scratch, beds, devicesPerBed, seconds, this::print).run();
      print(held ? "Held" : "Not held");
      return held ? 0 : 1;
    }
  }

  @Command(description = "Count the bytes that the waves of some recordings take. Needs no server.")
  int compression(@Parameters(paramLabel = "FILE", arity = "1..*") List<Path> files)
      throws IOException {
    Compression compression = new Compression();
    for (Path file : files) {
      compression.add(file);
    }
    compression.report(this::print);
    return 0;
  }

  private ScratchServer scratch() throws IOException {
    if (!Files.isDirectory(parent)) {
      throw new BadInputException("--scratch: " + parent + " is not a folder");
    }
    return new ScratchServer(parent);
  }

  private void require(String option, int value, int least, int most) {
    if (value < least || value > most) {
      throw new ParameterException(
          spec.commandLine(), "%s must be from %d to %d".formatted(option, least, most));
    }
  }

  private void print(String line) {
    spec.commandLine().getOut().println(line);
    spec.commandLine().getOut().flush();
  }
}
