package org.pulsegate.cli.commands;

import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import org.pulsegate.cli.config.ServerOptions;
import org.pulsegate.cli.config.SettingsFile;
import org.pulsegate.server.config.PatientSettings;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** Shows and changes one patient's settings on a server. */
@Command(name = "settings", description = "Show or change one patient's settings on a server.")
public final class SettingsCommand implements Callable<Integer> {
  @Spec CommandSpec spec;
  @Mixin ServerOptions server;

  @Option(names = "--patient", paramLabel = "ID", required = true, description = "Whose settings.")
  String patient;

  @Option(names = "--set", paramLabel = "KEY=VALUE", description = "Change a setting. Repeats.")
  List<String> changes = new ArrayList<>();

  @Option(
      names = "--config",
      paramLabel = "FILE",
      description = "Set everything in a file of settings, such as the output of calibrate.")
  @Nullable Path config;

  @Option(
      names = "--unset",
      paramLabel = "KEY",
      description = "Go back to the site's value. Repeats.")
  List<String> unset = new ArrayList<>();

  @Option(
      names = "--lasting",
      paramLabel = "KEY",
      description = "Let an alert rule of this patient outlast their stay. Repeats.")
  List<String> lasting = new ArrayList<>();

  @Option(
      names = "--unlock",
      paramLabel = "KEY",
      description = "Let the patient change a setting of the sleep study. Repeats.")
  List<String> unlock = new ArrayList<>();

  @Option(names = "--lock", paramLabel = "KEY", description = "Take that back. Repeats.")
  List<String> lock = new ArrayList<>();

  @Option(
      names = "--as-patient",
      description = "Make the changes in the patient's tier, where locked settings are refused.")
  boolean asPatient;

  @Override
  public Integer call() throws IOException {
    List<String> lines = new ArrayList<>();
    if (config != null) {
      lines.addAll(
          List.of(SettingsFile.read(config, PatientSettings.defaults()).toString().split(";", -1)));
    }
    lines.addAll(changes);
    unset.forEach(key -> lines.add("unset=" + key));
    lasting.forEach(key -> lines.add("lasting=" + key));
    unlock.forEach(key -> lines.add("unlock=" + key));
    lock.forEach(key -> lines.add("lock=" + key));
    Map<String, String> answer = new TreeMap<>(server.client().tune(patient, asPatient, lines));
    PrintWriter out = spec.commandLine().getOut();
    answer.remove("status");
    out.println(
        "# The patient may change: "
            + Objects.requireNonNullElse(answer.remove("unlocked"), "").replace(",", ", "));
    Optional.ofNullable(answer.remove("lasting"))
        .ifPresent(keys -> out.println("# These outlast the stay: " + keys.replace(",", ", ")));
    answer.forEach((key, value) -> out.println(key + " = " + value));
    return 0;
  }
}
