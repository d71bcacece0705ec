package org.pulsegate.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedWriter;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStreamWriter;
import java.io.PrintWriter;
import java.io.UncheckedIOException;
import java.nio.file.InvalidPathException;
import java.util.Arrays;
import java.util.Locale;
import java.util.stream.Collectors;
import org.pulsegate.adapters.ingest.Source;
import org.pulsegate.adapters.recording.TextFiles;
import org.pulsegate.cli.commands.AgentCommand;
import org.pulsegate.cli.commands.AnalyzeCommand;
import org.pulsegate.cli.commands.AssociateCommand;
import org.pulsegate.cli.commands.BackupCommand;
import org.pulsegate.cli.commands.BenchCommand;
import org.pulsegate.cli.commands.CalibrateCommand;
import org.pulsegate.cli.commands.CredentialsCommand;
import org.pulsegate.cli.commands.DeliveriesCommand;
import org.pulsegate.cli.commands.DemoCommand;
import org.pulsegate.cli.commands.DevicesCommand;
import org.pulsegate.cli.commands.EvaluateCommand;
import org.pulsegate.cli.commands.Hl7Command;
import org.pulsegate.cli.commands.ImportCommand;
import org.pulsegate.cli.commands.LinkCommand;
import org.pulsegate.cli.commands.RestoreCommand;
import org.pulsegate.cli.commands.ServeCommand;
import org.pulsegate.cli.commands.SettingsCommand;
import org.pulsegate.cli.commands.SimulateCommand;
import org.pulsegate.cli.commands.VerifyCommand;
import org.pulsegate.cli.terminal.Terminal;
import org.pulsegate.computation.signal.BadInputException;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** Exit status: 0 done, 1 bad input or failure, 2 wrong usage. A failure is one line. */
@Command(
    name = "pulsegate",
    description = "Bedside signals in, traceable FHIR Observations out.",
    versionProvider = Main.Release.class,
    subcommands = {
      DemoCommand.class,
      ServeCommand.class,
      ImportCommand.class,
      AnalyzeCommand.class,
      AgentCommand.class,
      DevicesCommand.class,
      AssociateCommand.class,
      Hl7Command.class,
      DeliveriesCommand.class,
      CredentialsCommand.class,
      LinkCommand.class,
      VerifyCommand.class,
      BackupCommand.class,
      RestoreCommand.class,
      SimulateCommand.class,
      SettingsCommand.class,
      CalibrateCommand.class,
      EvaluateCommand.class,
      BenchCommand.class
    })
public final class Main {
  @Option(
      names = {"-h", "--help"},
      usageHelp = true,
      scope = CommandLine.ScopeType.INHERIT,
      description = "Show this help.")
  boolean help;

  @Option(names = "--version", versionHelp = true, description = "Show the release.")
  boolean version;

  static final class Release implements CommandLine.IVersionProvider {
    @Override
    public String[] getVersion() {
      return new String[] {Source.RELEASE};
    }
  }

  private Main() {}

  public static void main(String[] args) {
    exit(new Main(), args);
  }

  /** Runs a command line, and ends the process with its status. */
  static void exit(Object commands, String[] args) {
    Locale.setDefault(Locale.ROOT);
    PrintWriter out =
        new PrintWriter(
            new BufferedWriter(
                new OutputStreamWriter(new FileOutputStream(FileDescriptor.out), UTF_8), 1 << 16));
    System.exit(
        run(commands, out, new PrintWriter(new OutputStreamWriter(System.err, UTF_8), true), args));
  }

  static int run(PrintWriter out, PrintWriter err, String... args) {
    return run(new Main(), out, err, args);
  }

  private static int run(Object commands, PrintWriter out, PrintWriter err, String[] args) {
    int status =
        new CommandLine(commands)
            .setOut(out)
            .setErr(err)
            .setExpandAtFiles(false)
            .setCaseInsensitiveEnumValuesAllowed(true)
            .setParameterExceptionHandler(
                (e, given) -> {
                  CommandLine command = e.getCommandLine();
                  Terminal.tell(
                      err,
                      e.getMessage()
                          + " (see '"
                          + command.getCommandSpec().qualifiedName()
                          + " --help')");
                  if (given.length == 0) {
                    command.usage(err);
                  }
                  return CommandLine.ExitCode.USAGE;
                })
            .setExecutionExceptionHandler(
                (e, command, parsed) -> {
                  Terminal.tell(err, cause(e));
                  return CommandLine.ExitCode.SOFTWARE;
                })
            .execute(args);
    if (out.checkError() && status == 0) {
      Terminal.tell(err, "the output could not be written in full");
      return CommandLine.ExitCode.SOFTWARE;
    }
    return status;
  }

  private static String cause(Exception e) {
    if (e instanceof IOException io) {
      return TextFiles.cause(io);
    }
    boolean expected =
        e instanceof BadInputException
            || e instanceof UncheckedIOException
            || e instanceof InvalidPathException;
    return expected
        ? String.valueOf(e.getMessage())
        : "internal error: "
            + e
            + Arrays.stream(e.getStackTrace())
                .limit(1)
                .map(frame -> " at " + frame)
                .collect(Collectors.joining());
  }
}
