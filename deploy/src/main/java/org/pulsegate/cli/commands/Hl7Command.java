package org.pulsegate.cli.commands;

import java.io.IOException;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import org.pulsegate.cli.config.ServerOptions;
import org.pulsegate.cli.terminal.TablePrinter;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;
import tools.jackson.databind.JsonNode;

/**
 * Lists the HL7 v2 messages that a server refused, has it try them again, and edits its code map.
 */
@Command(
    name = "hl7",
    description = "List, show or replay refused HL7 v2 messages, and edit the code map.")
public final class Hl7Command implements Callable<Integer> {
  @Spec CommandSpec spec;
  @Mixin ServerOptions server;
  @Mixin CodeMapOptions codeMap;

  @Option(names = "--show", paramLabel = "ID", description = "Print a message.")
  @Nullable Long shown;

  @Option(names = "--replay", paramLabel = "ID", description = "Try a message again. Repeats.")
  List<Long> replayed = new ArrayList<>();

  @Option(names = "--replay-all", description = "Try every refused message again, earliest first.")
  boolean all;

  @Override
  public Integer call() throws IOException {
    PrintWriter out = spec.commandLine().getOut();
    if (codeMap.areGiven()) {
      codeMap.run(server, out);
      if (shown == null && replayed.isEmpty() && !all) {
        return 0;
      }
    }
    if (shown != null) {
      server
          .call("GET", "/hl7/messages/" + shown, "")
          .path("text")
          .asString()
          .lines()
          .forEach(line -> out.println(line.replaceAll("\\p{Cc}", "?")));
      return 0;
    }
    List<JsonNode> refused = replayed.isEmpty() ? refused() : List.of();
    List<JsonNode> outcomes = new ArrayList<>();
    for (long id :
        all ? refused.stream().map(message -> message.path("id").asLong()).toList() : replayed) {
      outcomes.add(server.call("POST", "/hl7/messages/" + id + "/replay", ""));
    }
    List<JsonNode> left =
        (outcomes.isEmpty() ? refused : outcomes)
            .stream().filter(message -> !message.path("accepted").asBoolean()).toList();
    TablePrinter.print(
        left,
        out,
        "id=/id",
        "received=/received",
        "sender=/sender",
        "type=/type",
        "reason=/reason");
    out.println(
        outcomes.isEmpty()
            ? left.size() + " refused."
            : (outcomes.size() - left.size()) + " accepted, " + left.size() + " still refused.");
    return !outcomes.isEmpty() && !left.isEmpty() ? 1 : 0;
  }

  private List<JsonNode> refused() throws IOException {
    List<JsonNode> found = new ArrayList<>();
    for (long after = 0; ; after = found.get(found.size() - 1).path("id").asLong()) {
      JsonNode page = server.call("GET", "/hl7/refused?after=" + after, "").path("messages");
      if (page.isEmpty()) {
        return found;
      }
      page.forEach(found::add);
    }
  }
}
