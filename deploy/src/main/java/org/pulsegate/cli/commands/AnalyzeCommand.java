package org.pulsegate.cli.commands;

import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.pulsegate.adapters.RecordingFiles;
import org.pulsegate.adapters.ingest.Upload;
import org.pulsegate.adapters.recording.Recording;
import org.pulsegate.cli.config.RecordingOptions;
import org.pulsegate.cli.config.SettingsFile;
import org.pulsegate.cli.report.CsvReport;
import org.pulsegate.cli.report.HtmlReport;
import org.pulsegate.cli.report.Report;
import org.pulsegate.cli.report.TextReport;
import org.pulsegate.cli.terminal.Terminal;
import org.pulsegate.computation.Derivation;
import org.pulsegate.computation.analysis.Archive;
import org.pulsegate.computation.analysis.Settings;
import org.pulsegate.computation.analysis.Ticks;
import org.pulsegate.server.fhir.mapping.OfflineBundleWriter;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

/** Derives a recording's results with no server, through the same code as the server. */
@Command(name = "analyze", description = "Print a recording's results, with no server.")
public final class AnalyzeCommand implements Callable<Integer> {
  enum Format {
    TEXT,
    CSV,
    FHIR,
    HTML
  }

  @Spec CommandSpec spec;
  @Mixin RecordingOptions options;

  @Option(
      names = "--format",
      paramLabel = "text|csv|fhir|html",
      description =
          "A summary (the default), every result as a row, a FHIR Bundle, or a report with plots.")
  Format format = Format.TEXT;

  @Option(
      names = "--beats",
      description = "Add every R wave and pulse to the CSV, or their counts to the summary.")
  boolean beats;

  @Option(
      names = "--annotations",
      description =
          "List the annotations of an EDF+, BDF+ or WFDB .atr file as CSV, and derive nothing.")
  boolean annotations;

  @Option(names = "--config", paramLabel = "FILE", description = "The server's file of settings.")
  @Nullable Path config;

  @Option(
      names = "--patient",
      paramLabel = "ID",
      description = "The Patient's id in the FHIR Bundle or the report. Default: unidentified.")
  String patient = "unidentified";

  @Override
  public Integer call() throws IOException {
    if (beats && (format == Format.FHIR || format == Format.HTML)) {
      throw new ParameterException(spec.commandLine(), "--beats goes with --format csv or text");
    }
    Settings site = SettingsFile.read(config);
    PrintWriter out = spec.commandLine().getOut();
    Consumer<String> tell = note -> Terminal.tell(spec.commandLine().getErr(), "note: " + note);
    if (annotations) {
      CsvReport.annotations(RecordingFiles.annotations(options.file, tell), out);
      return 0;
    }
    try (Recording recording = new Recording()) {
      RecordingOptions.Read read = options.read(patient, site, recording);
      read.notes().forEach(tell);
      Upload upload = read.upload();
      Derivation derivation =
          new Derivation(recording, site.with(upload.settings()), upload.startUs(), Archive.EMPTY);
      long ticks = derivation.ticksFor(recording.lengthUs());
      if (format == Format.FHIR) {
        OfflineBundleWriter bundle = new OfflineBundleWriter(out, upload, upload.source(recording));
        derivation.derive(0, ticks, bundle.entries(), bundle::add);
        bundle.finish();
        return 0;
      }
      Report report =
          switch (format) {
            case CSV -> new CsvReport(out);
            case HTML -> new HtmlReport(out, upload, recording, derivation);
            default -> new TextReport(out, upload, recording);
          };
      derivation.derive(
          0,
          ticks,
          upload.entries(),
          step -> {
            if (beats) {
              derivation
                  .beats()
                  .ecg(Ticks.span(step.tick()))
                  .forEach(beat -> report.beat("ecg-beat", beat));
              derivation
                  .beats()
                  .ppg(Ticks.span(step.tick()))
                  .forEach(beat -> report.beat("pulse-beat", beat));
            }
            step.results().forEach(report::result);
          });
      report.finish();
    }
    return 0;
  }
}
