package org.pulsegate.cli.commands;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import org.pulsegate.cli.terminal.Terminal;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.evaluate.Scorecard;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** Scores the methods on public recordings. */
@Command(
    name = "evaluate",
    description =
        "Score the methods on public recordings, and print the table of docs/accuracy.md.")
public final class EvaluateCommand implements Callable<Integer> {
  @Spec CommandSpec spec;

  @Parameters(
      paramLabel = "DIR",
      description = "The folder with the data sets; docs/accuracy.md lists them.")
  Path data;

  @Option(
      names = "--plots",
      paramLabel = "DIR",
      description = "Write Bland-Altman plots into this folder, as SVG.")
  @Nullable Path plots;

  @Override
  public Integer call() throws IOException {
    for (String set :
        List.of(
            "mitdb",
            "bidmc",
            "uci-bp",
            "challenge2015",
            "mimic4",
            "eeg-bis",
            "hrv",
            "ucddb",
            "sasa",
            "consumer",
            "ppg-bp")) {
      if (!Files.isDirectory(data.resolve(set))) {
        throw new BadInputException(
            data + " has no folder " + set + "; docs/accuracy.md lists the data sets");
      }
    }
    Path folder = plots == null ? null : Files.createDirectories(plots);
    Scorecard card =
        Scorecard.of(data, part -> Terminal.tell(spec.commandLine().getErr(), "scoring " + part));
    spec.commandLine().getOut().print(card.table());
    if (folder != null) {
      for (Map.Entry<String, String> plot : card.plots().entrySet()) {
        Files.writeString(folder.resolve(plot.getKey()), plot.getValue());
      }
    }
    return 0;
  }
}
