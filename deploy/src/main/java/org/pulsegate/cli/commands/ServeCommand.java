package org.pulsegate.cli.commands;

import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import org.pulsegate.adapters.ingest.IngestClient;
import org.pulsegate.adapters.recording.TextFiles;
import org.pulsegate.cli.config.InstallationSettings;
import org.pulsegate.cli.config.SettingsFile;
import org.pulsegate.cli.terminal.ShutdownHook;
import org.pulsegate.cli.terminal.Terminal;
import org.pulsegate.computation.analysis.Settings;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.runtime.Database;
import org.pulsegate.runtime.Home;
import org.pulsegate.runtime.Server;
import org.pulsegate.server.config.AccessSettings;
import org.pulsegate.server.config.Hl7Settings;
import org.pulsegate.server.delivery.ehr.EhrRoute;
import org.pulsegate.server.security.ConsoleSessionService;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

/** Runs the server in the foreground. */
@Command(
    name = "serve",
    description = "Run the server, on its own PostgreSQL unless db.url or PULSEGATE_DB_URL is set.")
public class ServeCommand implements Callable<Integer> {
  @Spec CommandSpec spec;

  @Option(
      names = "--port",
      paramLabel = "N",
      description = "The HTTP port on loopback; 0 takes any free one. Default: 8080.")
  int port = Home.DEFAULT_PORT;

  @Option(
      names = "--data",
      paramLabel = "DIR",
      description = "The folder for the database, token and logs. Default: one in ~/.pulsegate.")
  @Nullable Path data;

  @Option(names = "--config", paramLabel = "FILE", description = "A file of settings, key = value.")
  @Nullable Path config;

  @Option(
      names = "--hl7-port",
      paramLabel = "N",
      description = "Listen for HL7 v2 over MLLP on this port of loopback: the setting hl7.port.")
  @Nullable String hl7Port;

  @Option(names = "--log", description = "Also print the operator's log, as for a journal.")
  boolean log;

  @Option(
      names = "--check",
      description = "Check the settings and an external database's login, and start nothing.")
  boolean check;

  @Override
  public Integer call() throws IOException, InterruptedException {
    if (port < 0 || port > 0xffff) {
      throw new ParameterException(spec.commandLine(), "--port must be from 0 to 65535");
    }
    PrintWriter out = spec.commandLine().getOut();
    PrintWriter err = spec.commandLine().getErr();
    InstallationSettings given =
        InstallationSettings.read(
            config, defaults(), System.getenv(), line -> Terminal.tell(err, line));
    Settings settings =
        given.site().with(hl7Port == null ? Map.of() : Map.of(Hl7Settings.PORT.key(), hl7Port));
    EhrRoute.all(settings);
    new AccessSettings(settings).check();
    if (check) {
      requireFiles(settings);
      out.println(
          "The settings are right, for "
              + Database.configured(given.login())
                  .map(Database::toString)
                  .orElse("the embedded database")
              + ":");
      settings.under("").forEach((key, value) -> out.println(key + " = " + value));
      return 0;
    }
    Server server = new Server();
    try (ShutdownHook unused = new ShutdownHook(server, err)) {
      Server.Address address =
          server.start(
              data != null ? data : Home.folder().resolve(defaultFolder()),
              port,
              settings,
              given.login(),
              log);
      Server.announce(address);
      out.println("Ready: " + address.root() + "/fhir");
      if (settings.whole(Hl7Settings.PORT) > 0) {
        out.println(
            "HL7 v2: MLLP on "
                + settings.text(Hl7Settings.ADDRESS)
                + ":"
                + settings.whole(Hl7Settings.PORT));
      }
      if (settings.isSet(AccessSettings.ADDRESS)) {
        out.println(
            (settings.isSet(AccessSettings.KEYSTORE) ? "HTTPS" : "HTTP in the clear")
                + " on "
                + settings.text(AccessSettings.ADDRESS)
                + ":"
                + settings.whole(AccessSettings.PORT));
      }
      ready(address, out, err);
      out.flush();
      server.supervise(line -> Terminal.tell(err, line));
    }
    return 0;
  }

  private static void requireFiles(Settings settings) {
    settings
        .under("")
        .forEach(
            (key, value) -> {
              if (settings.find(key).namesFile()
                  && !value.isEmpty()
                  && (!Files.isReadable(Path.of(value)) || Files.isDirectory(Path.of(value)))) {
                throw new BadInputException(
                    key + ": " + value + " is no file that this user can read");
              }
            });
  }

  Settings defaults() {
    return SettingsFile.read(null);
  }

  String defaultFolder() {
    return "data";
  }

  void ready(Server.Address address, PrintWriter out, PrintWriter err) {
    out.println("Token: " + address.tokenFile());
    String link = address.root() + "/";
    try {
      if (mayPrintCode()) {
        link = LinkCommand.link(address.root(), new IngestClient(address.root(), address.token()));
      }
    } catch (IOException e) {
      Terminal.tell(err, "no sign-in link could be made: " + TextFiles.cause(e));
    }
    out.println("Console: " + link);
    out.println(
        "A sign-in link works once, within %d minutes. 'pulsegate link' prints a new one."
            .formatted(ConsoleSessionService.LINK_MINUTES));
  }

  /** Output that is not a terminal's ends up in logs. */
  boolean mayPrintCode() {
    try {
      // From Java 22 on there can be a console with no terminal, so ask where the output goes.
      return Path.of("/dev/stdout").toRealPath().toString().matches("/dev/(pts/|tty).*");
    } catch (IOException e) {
      return false;
    }
  }
}
