package org.pulsegate.cli.commands;

import java.io.IOException;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.pulsegate.cli.config.ServerOptions;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;
import tools.jackson.databind.json.JsonMapper;
import tools.jackson.databind.node.ObjectNode;

/** Says whose a device is for a time, or corrects that. */
@Command(
    name = "associate",
    description = "Say whose a device's samples are, from now or for a time in the past.")
public final class AssociateCommand implements Callable<Integer> {
  @Spec CommandSpec spec;
  @Mixin ServerOptions server;

  @Parameters(
      paramLabel = "DEVICE",
      description = "Its id, as 'pulsegate devices' or 'import' shows it.")
  String device;

  @Option(names = "--patient", paramLabel = "ID", description = "They are this patient's.")
  @Nullable String patient;

  @Option(
      names = "--bed",
      paramLabel = "UNIT^ROOM^BED",
      description = "They are those of whoever ADT has in this bed.")
  @Nullable String bed;

  @Option(names = "--nobody", description = "They are nobody's.")
  boolean nobody;

  @Option(names = "--automatic", description = "Take back what was said with this command.")
  boolean automatic;

  @Option(
      names = "--from",
      paramLabel = "TIME",
      description = "As 2026-03-01T22:00:00Z. Default: now, or all of a recording.")
  @Nullable String start;

  @Option(
      names = "--until",
      paramLabel = "TIME",
      description = "Default: until something else is said, or the patient is discharged.")
  @Nullable String end;

  @Option(
      names = "--correct",
      description =
          "Take the time from the patient who has it, and mark their results as entered in error.")
  boolean correction;

  @Option(
      names = "--reason",
      paramLabel = "TEXT",
      description = "Kept with the association, for auditors.")
  String reason = "";

  @Override
  public Integer call() throws IOException {
    if (Stream.of(patient != null, bed != null, nobody, automatic).filter(given -> given).count()
        != 1) {
      throw new ParameterException(
          spec.commandLine(), "give exactly one of --patient, --bed, --nobody and --automatic");
    }
    ObjectNode request =
        JsonMapper.shared()
            .createObjectNode()
            .put("patient", patient)
            .put("bed", bed)
            .put("nobody", nobody)
            .put("automatic", automatic)
            .put("start", start)
            .put("end", end)
            .put("correction", correction)
            .put("reason", reason);
    DevicesCommand.printHistory(
        server.call("POST", DevicesCommand.path(device) + "/associations", request.toString()),
        spec.commandLine().getOut());
    return 0;
  }
}
