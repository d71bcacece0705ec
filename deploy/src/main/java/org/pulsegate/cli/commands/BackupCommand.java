package org.pulsegate.cli.commands;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import org.pulsegate.adapters.recording.TextFiles;
import org.pulsegate.cli.config.InstallationSettings;
import org.pulsegate.cli.config.SettingsFile;
import org.pulsegate.cli.terminal.Terminal;
import org.pulsegate.runtime.Backups;
import org.pulsegate.runtime.Home;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** Saves a server's database and keys in one file. */
@Command(
    name = "backup",
    description = "Save a server's database and keys in one file, whether or not it is running.")
public class BackupCommand implements Callable<Integer> {
  @Spec CommandSpec spec;

  @Parameters(paramLabel = "FILE", description = "The backup, a zip file.")
  Path file;

  @Option(
      names = "--data",
      paramLabel = "DIR",
      description =
          "The data folder. Default: for backup, that of the server that runs or ran last; for"
              + " restore, that of serve.")
  @Nullable Path data;

  @Option(
      names = "--config",
      paramLabel = "FILE",
      description = "The server's settings, if they name an external database.")
  @Nullable Path config;

  @Override
  public Integer call() throws IOException {
    Path folder = data != null ? data : localFolder();
    spec.commandLine().getOut().println(Backups.save(folder, login(), file));
    return 0;
  }

  static Path defaultFolder() {
    return Home.folder().resolve("data");
  }

  Map<String, String> login() {
    return InstallationSettings.read(config, SettingsFile.read(null), System.getenv(), this::tell)
        .login();
  }

  void tell(String line) {
    Terminal.tell(spec.commandLine().getErr(), line);
  }

  private static Path localFolder() throws IOException {
    try {
      return Home.tokenFile(Home.localPort()).map(Path::getParent).orElse(defaultFolder());
    } catch (IOException e) {
      throw new IOException(TextFiles.cause(e).replace("--server", "--data"), e);
    }
  }
}
