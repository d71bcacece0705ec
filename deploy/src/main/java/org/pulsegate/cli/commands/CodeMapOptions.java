package org.pulsegate.cli.commands;

import java.io.IOException;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.pulsegate.cli.config.ServerOptions;
import org.pulsegate.cli.terminal.TablePrinter;
import org.pulsegate.computation.signal.BadInputException;
import picocli.CommandLine.Option;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;
import tools.jackson.databind.node.ObjectNode;

/** The options of {@code pulsegate hl7} that show, edit and apply the code map. */
final class CodeMapOptions {
  private static final String ROUTE = "/hl7/code-map";

  @Option(
      names = "--unmapped",
      description = "List the codes whose numbers are not read, with sender, count and example.")
  boolean unmapped;

  @Option(names = "--code-map", description = "List the code map, and the quantities it can name.")
  boolean listed;

  @Option(
      names = "--map",
      paramLabel = "CODE=QUANTITY",
      description =
          "Give a code of --sender a meaning, as in HR=heart-rate. CODE=none says that it is no"
              + " vital sign. Repeats.")
  List<String> mapped = new ArrayList<>();

  @Option(
      names = "--sender",
      paramLabel = "NAME",
      description = "For --map and --apply-map: the sender's MSH-3, or '*' for all.")
  @Nullable String sender;

  @Option(
      names = "--unit",
      paramLabel = "UNIT",
      description = "For --map: only the rows that have this OBX-6, or none.")
  @Nullable String unit;

  @Option(
      names = "--read-as",
      paramLabel = "UNIT",
      description = "For --map: the unit that the values are in, whatever OBX-6 says.")
  @Nullable String readAs;

  @Option(
      names = "--unmap",
      paramLabel = "ID",
      description = "Remove an entry of the code map. Repeats.")
  List<Long> removed = new ArrayList<>();

  @Option(
      names = "--apply-map",
      description = "Read the kept messages again by the code map. Doing it twice doubles nothing.")
  boolean applied;

  @Option(
      names = "--since",
      paramLabel = "TIME",
      description = "For --apply-map: only messages that came since, as in 2026-03-01T00:00:00Z.")
  @Nullable String since;

  /** Whether the command is about the code map. */
  boolean areGiven() {
    if (mapped.isEmpty() && (unit != null || readAs != null || (sender != null && !applied))) {
      throw new BadInputException(
          "--unit and --read-as go with --map, and --sender with that or --apply-map");
    }
    if (since != null && !applied) {
      throw new BadInputException("--since goes with --apply-map");
    }
    if (!mapped.isEmpty()
        && (sender == null || mapped.stream().anyMatch(one -> !one.contains("=")))) {
      throw new BadInputException(
          "--map takes CODE=QUANTITY, and needs --sender with a name or '*'");
    }
    return unmapped || listed || applied || !mapped.isEmpty() || !removed.isEmpty();
  }

  void run(ServerOptions server, PrintWriter out) throws IOException {
    for (long id : removed) {
      server.call("POST", ROUTE + "/" + id + "/remove", "");
    }
    for (String pair : mapped) {
      int sign = pair.lastIndexOf('=');
      ObjectNode entry =
          body()
              .put("code", pair.substring(0, sign))
              .put("quantity", pair.substring(sign + 1))
              .put("unit", unit)
              .put("readAs", readAs);
      server.call("POST", ROUTE, entry.toString());
    }
    if (listed || !mapped.isEmpty() || !removed.isEmpty()) {
      JsonNode map = server.call("GET", ROUTE, "");
      print(map.path("entries"), out, "id sender code unit quantity readAs");
      out.println(map.path("entries").size() + " in the code map.");
      if (listed) {
        List<String> names = map.path("quantities").valueStream().map(JsonNode::asString).toList();
        out.println("Quantities: " + String.join(", ", names));
      }
    }
    if (applied) {
      apply(server, out);
    }
    if (unmapped) {
      JsonNode codes = server.call("GET", "/hl7/unmapped", "").path("codes");
      print(codes, out, "sender code name unit count example message reason");
      out.println(codes.size() + " unmapped.");
    }
  }

  private void apply(ServerOptions server, PrintWriter out) throws IOException {
    long read = 0;
    long changed = 0;
    ObjectNode request = body().put("since", since);
    JsonNode turn;
    do {
      turn = server.call("POST", ROUTE + "/apply", request.toString());
      read += turn.path("read").asLong();
      changed += turn.path("changed").asLong();
      request.set("after", turn.path("next"));
    } while (turn.hasNonNull("next"));
    out.println(read + " read again, " + changed + " changed.");
  }

  private ObjectNode body() {
    return JsonMapper.shared().createObjectNode().put("sender", Objects.toString(sender, ""));
  }

  private static void print(JsonNode rows, PrintWriter out, String fields) {
    TablePrinter.print(
        rows,
        out,
        Stream.of(fields.split(" ")).map(name -> name + "=/" + name).toArray(String[]::new));
  }
}
