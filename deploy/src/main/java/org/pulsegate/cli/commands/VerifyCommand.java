package org.pulsegate.cli.commands;

import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.pulsegate.adapters.recording.TextFiles;
import org.pulsegate.cli.config.ServerOptions;
import org.pulsegate.cli.terminal.Terminal;
import org.pulsegate.computation.signal.BadInputException;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;
import tools.jackson.databind.node.ObjectNode;

/** Has the server check its chain of hashes, and derive its results again. */
@Command(
    name = "verify",
    description =
        "Check the chain of hashes, and recompute results from their samples. Exits with 1 on any"
            + " mismatch.")
public final class VerifyCommand implements Callable<Integer> {
  /** The request must stay small, and each checkpoint vouches for all before it. */
  private static final int MOST_CHECKPOINTS = 100;

  @Spec CommandSpec spec;
  @Mixin ServerOptions server;

  @Option(
      names = "--patient",
      paramLabel = "ID",
      description = "Recompute only this patient's results.")
  @Nullable String patient;

  @Option(
      names = "--start",
      paramLabel = "TIME",
      description = "Recompute only from this time, such as 2026-03-01T00:00:00Z.")
  @Nullable String start;

  @Option(names = "--end", paramLabel = "TIME", description = "Recompute only up to this time.")
  @Nullable String end;

  @Option(
      names = "--sample",
      paramLabel = "PERCENT",
      description = "Recompute a random share. Default: 100.")
  double percent = 100;

  @Option(
      names = "--no-chain",
      description = "Leave out the chain, which is always of all patients.")
  boolean noChain;

  @Option(
      names = "--chain-since",
      paramLabel = "TIME",
      description = "Check the chain only for what was stored since this time.")
  @Nullable String chainSince;

  @Option(
      names = "--checkpoints",
      paramLabel = "FILE",
      description = "Checkpoints that you have kept, one a line, to hold the chain against.")
  @Nullable Path checkpoints;

  @Override
  public Integer call() throws IOException {
    PrintWriter out = spec.commandLine().getOut();
    ObjectNode request =
        JsonMapper.shared()
            .createObjectNode()
            .put("patient", patient)
            .put("start", start)
            .put("end", end)
            .put("percent", percent)
            .put("chain", !noChain);
    if (chainSince != null) {
      // An older server refuses the field, even if it is null.
      request.put("chain-since", chainSince);
    }
    if (checkpoints != null) {
      List<String> kept =
          Pattern.compile("eyJ[\\w-]+\\.[\\w-]+\\.[\\w-]+")
              .matcher(TextFiles.secret(checkpoints))
              .results()
              .map(MatchResult::group)
              .toList();
      if (kept.isEmpty()) {
        throw new BadInputException(checkpoints + " holds no checkpoint");
      }
      kept.stream()
          .skip(Math.max(0, kept.size() - MOST_CHECKPOINTS))
          .forEach(request.putArray("checkpoints")::add);
    }
    JsonNode report = server.call("POST", "/verify", request.toString());
    JsonNode counts = report.path("counts");
    report
        .path("faults")
        .forEach(fault -> out.println("MISMATCH: " + fault.asString().replaceAll("\\p{Cc}", " ")));
    if (!noChain) {
      out.printf(
          "Chain: %d blocks over %d chunks (%d erased by policy), %d versions of results and %d"
              + " audit events; %d checkpoints from outside the database.%n",
          Stream.of("blocks", "chunk", "erased", "result", "audit", "checkpoints")
              .map(name -> counts.path(name).asLong(0))
              .toArray());
      if (counts.has("blocks-left-out")) {
        out.printf(
            "Not checked: the %d blocks before, their checkpoints, and whether rows were slipped"
                + " in.%n",
            counts.path("blocks-left-out").asLong(0));
      }
      if (counts.has("expired")) {
        out.printf(
            "Retention has dropped %d more chunks, in %d months.%n",
            counts.path("dropped").asLong(0), counts.path("expired").asLong(0));
      }
      out.println("Checkpoint: " + report.path("checkpoint").asString());
    }
    out.printf(
        "Results: %d reproduced, %d differ.%n",
        counts.path("reproduced").asLong(0), counts.path("differs").asLong(0));
    counts.properties().stream()
        .filter(count -> count.getKey().startsWith("cannot"))
        .forEach(count -> out.println(count.getValue() + " " + count.getKey() + "."));
    if (report.path("passed").asBoolean(false)) {
      return 0;
    }
    Terminal.tell(
        spec.commandLine().getErr(),
        "verification failed, with " + counts.path("faults") + " mismatches");
    return 1;
  }
}
