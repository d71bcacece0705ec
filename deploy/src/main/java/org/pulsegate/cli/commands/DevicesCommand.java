package org.pulsegate.cli.commands;

import java.io.IOException;
import java.io.PrintWriter;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import org.pulsegate.adapters.ingest.Ids;
import org.pulsegate.cli.config.ServerOptions;
import org.pulsegate.cli.terminal.TablePrinter;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;
import tools.jackson.databind.JsonNode;

/** Shows how the devices stand, or whose one has been. */
@Command(name = "devices", description = "List the devices, or show whose one has been.")
public final class DevicesCommand implements Callable<Integer> {
  @Spec CommandSpec spec;
  @Mixin ServerOptions server;

  @Parameters(
      paramLabel = "DEVICE",
      arity = "0..1",
      description = "The device whose history to show.")
  @Nullable String device;

  @Override
  public Integer call() throws IOException {
    PrintWriter out = spec.commandLine().getOut();
    if (device != null) {
      printHistory(server.call("GET", path(device), ""), out);
    } else {
      TablePrinter.print(
          server.call("GET", "/devices", "").path("devices"),
          out,
          "device=/id",
          "patient=/patient",
          "basis=/basis",
          "bed=/bed",
          "last sample=/lastSample",
          "state=/agent/state",
          "spooled=/agent/spool-batches",
          "rejected bytes=/agent/rejected-bytes",
          "lost s=/agent/lost-s",
          "clock ms=/agent/agent-clock-offset-ms");
    }
    return 0;
  }

  static String path(String device) {
    String name = device.replaceFirst("^(Device/)?(" + Ids.RESERVED_PREFIX + ")?", "");
    return "/devices/" + Ids.RESERVED_PREFIX + Ids.device(name);
  }

  static void printHistory(JsonNode view, PrintWriter out) {
    out.println(
        "Device/"
            + view.path("id").asString()
            + " is on "
            + (view.hasNonNull("patient")
                ? "Patient/" + view.path("patient").asString()
                : "no patient")
            + " ("
            + view.path("basis").asString()
            + ").");
    TablePrinter.print(
        view.path("periods"),
        out,
        "from=/start",
        "until=/end",
        "patient=/patient",
        "basis=/basis",
        "bed=/bed",
        "sender named=/senderNamed");
  }
}
