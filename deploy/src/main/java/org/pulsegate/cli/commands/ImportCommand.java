package org.pulsegate.cli.commands;

import java.io.IOException;
import java.io.PrintWriter;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.function.LongConsumer;
import org.pulsegate.adapters.ingest.IngestClient;
import org.pulsegate.adapters.recording.Recording;
import org.pulsegate.cli.config.RecordingOptions;
import org.pulsegate.cli.config.ServerOptions;
import org.pulsegate.cli.config.SettingsFile;
import org.pulsegate.cli.terminal.Progress;
import org.pulsegate.cli.terminal.Terminal;
import org.pulsegate.computation.signal.Decimals;
import org.pulsegate.computation.signal.Named;
import org.pulsegate.computation.signal.Span;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** Sends a recording through ingest, and waits until its results can be searched. */
@Command(name = "import", description = "Store a recording for a patient, and derive its results.")
public final class ImportCommand implements Callable<Integer> {
  private static final long POLL_MS = 200;

  @Spec CommandSpec spec;
  @Mixin RecordingOptions options;
  @Mixin ServerOptions server;

  @Option(
      names = "--patient",
      paramLabel = "ID",
      required = true,
      description = "Whose it is. Patient/ID is created if need be.")
  String patient;

  @Override
  public Integer call() throws IOException, InterruptedException {
    PrintWriter out = spec.commandLine().getOut();
    PrintWriter err = spec.commandLine().getErr();
    try (Recording recording = new Recording();
        Progress shown =
            new Progress(
                err, () -> "reading: " + Progress.clock(recording.lengthUs()) + " so far")) {
      RecordingOptions.Read read = options.read(patient, SettingsFile.read(null), recording);
      IngestClient client = server.client();
      client.greet();
      shown.show("storing " + Progress.clock(recording.lengthUs()) + " of samples");
      Map<String, String> receipt = client.upload(read.upload(), recording);
      String results =
          awaitResults(
              client,
              receipt.getOrDefault("recording", ""),
              derivedS ->
                  shown.show(
                      "deriving: " + 100 * derivedS * Span.SECOND_US / recording.lengthUs() + "%"));
      read.notes().forEach(note -> Terminal.tell(err, "note: " + note));
      if (!receipt.getOrDefault("note", "").isEmpty()) {
        Terminal.tell(err, "note: " + receipt.get("note"));
      }
      String status = receipt.getOrDefault("status", "");
      if (read.upload().assumedTime() && status.equals("stored")) {
        Terminal.tell(
            err,
            "note: the recording has no date and no --start, so it is taken to end at the file's"
                + " modification time, and its results are tagged assumed-time");
      }
      String others = receipt.getOrDefault("other-patients", "");
      if (!others.isEmpty()) {
        Terminal.tell(
            err,
            "warning: the same samples have also been imported for another patient: " + others);
      }
      out.println(
          switch (status) {
            case "stored" -> "Imported " + options.file + ".";
            case "revised" ->
                "Already imported; its cuff readings, events and settings are replaced, and its"
                    + " results amended.";
            default -> "Already imported; nothing was added.";
          });
      out.println(
          "Patient/%s, Device/%s: %s s of %s from %s, %s results."
              .formatted(
                  patient,
                  receipt.get("device"),
                  Decimals.plain(Span.seconds(recording.lengthUs())),
                  Named.list(recording.signals()),
                  receipt.get("start"),
                  results));
      out.println(client.server() + "/fhir/Observation?device=Device/" + receipt.get("device"));
    }
    return 0;
  }

  private static String awaitResults(IngestClient client, String recording, LongConsumer derivedS)
      throws IOException, InterruptedException {
    while (true) {
      Map<String, String> progress;
      try {
        progress = client.progress(recording);
      } catch (IOException e) {
        throw new IOException(
            "the recording is stored, but its results are not yet known to be: " + e.getMessage(),
            e);
      }
      if (progress.containsKey("cause")) {
        throw new IOException(
            "the recording is stored, but deriving its results failed, and will be tried again: "
                + progress.get("cause"));
      }
      if ("done".equals(progress.get("status"))) {
        return progress.getOrDefault("results", "0");
      }
      derivedS.accept(Long.parseLong(progress.getOrDefault("derived-s", "0")));
      Thread.sleep(POLL_MS);
    }
  }
}
