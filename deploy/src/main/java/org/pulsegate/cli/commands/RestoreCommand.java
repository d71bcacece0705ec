package org.pulsegate.cli.commands;

import java.io.IOException;
import org.pulsegate.runtime.Backups;
import picocli.CommandLine.Command;

/** Makes a data folder from a backup. */
@Command(
    name = "restore",
    description = "Put a backup into an empty data folder, and an empty database if one is named.")
public final class RestoreCommand extends BackupCommand {
  @Override
  public Integer call() throws IOException {
    spec.commandLine()
        .getOut()
        .println(Backups.restore(file, data != null ? data : defaultFolder(), login(), this::tell));
    return 0;
  }
}
