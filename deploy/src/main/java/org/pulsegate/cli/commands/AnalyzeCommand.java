package org.pulsegate.cli.commands;

import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import org.pulsegate.adapters.RecordingFiles;
import org.pulsegate.adapters.ingest.Upload;
import org.pulsegate.adapters.recording.Recording;
import org.pulsegate.cli.config.FileArgument;
import org.pulsegate.cli.config.FileOptions;
import org.pulsegate.cli.config.PatientOptions;
import org.pulsegate.cli.config.RecordingOptions;
import org.pulsegate.cli.config.SettingsFile;
import org.pulsegate.cli.report.CsvReport;
import org.pulsegate.cli.report.HtmlReport;
import org.pulsegate.cli.report.Report;
import org.pulsegate.cli.report.TextReport;
import org.pulsegate.cli.stay.OfflineStay;
import org.pulsegate.cli.stay.StayFile;
import org.pulsegate.cli.terminal.Terminal;
import org.pulsegate.computation.analysis.Settings;
import org.pulsegate.computation.signal.Entry;
import org.pulsegate.server.fhir.mapping.EntryMapper;
import org.pulsegate.server.fhir.mapping.OfflineBundleWriter;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/**
 * Derives the results of one patient's recordings with no server, through the same code as the
 * server.
 */
@Command(
    name = "analyze",
    modelTransformer = FileArgument.Repeatable.class,
    description =
        "Print the results of a recording, or of several files as one stay, with no server.",
    footer = {
      "",
      "Several files are one patient's stay, placed on one timeline by their starts. --start,"
          + " --protocol, --rate, --channel, --only, --date-order and --serial are about the file"
          + " before them; before the first file, all but --start are about every file. The other"
          + " options hold for the stay, and their seconds count from its first sample."
    })
public final class AnalyzeCommand implements Callable<Integer> {
  enum Format {
    TEXT,
    CSV,
    FHIR,
    HTML
  }

  @Spec CommandSpec spec;

  @Parameters(
      paramLabel = "FILE",
      arity = "1",
      description = RecordingOptions.FILE_HELP + " Repeats.")
  List<Path> paths = new ArrayList<>();

  /** For the help and the first check. Each file gets its own through {@link FileArgument}. */
  @Mixin FileOptions ofFiles;

  @Mixin PatientOptions ofPatient;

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

    List<FileArgument> arguments = FileArgument.allOf(spec, paths);
    Settings site = SettingsFile.read(config);
    if (annotations) {
      if (paths.size() > 1) {
        throw new ParameterException(spec.commandLine(), "--annotations takes one file");
      }
      CsvReport.annotations(
          RecordingFiles.annotations(paths.get(0), this::note), spec.commandLine().getOut());
      return 0;
    }
    List<Entry> entries = ofPatient.entries(spec);
    Settings changed = ofPatient.settings(spec);
    List<Recording> opened = new ArrayList<>();
    try {
      List<StayFile> files = new ArrayList<>();
      List<String> notes = new ArrayList<>();
      for (FileArgument argument : arguments) {
        Recording recording = new Recording();
        opened.add(recording);
        RecordingOptions.Read read =
            argument.options().read(spec, argument.file(), patient, site, changed, recording);
        String name = name(arguments, argument, read.upload());
        read.notes().forEach(note -> notes.add(paths.size() > 1 ? name + ": " + note : note));
        files.add(new StayFile(name, read.upload(), recording));
      }
      OfflineStay stay = new OfflineStay(files, site.with(changed.toString()));
      EntryMapper.checkFits(entries, stay.span().endUs() - stay.span().startUs());
      notes.addAll(stay.notes());
      notes.forEach(this::note);
      print(stay, entries);
    } finally {
      for (Recording recording : opened) {
        recording.close();
      }
    }
    return 0;
  }

  private void print(OfflineStay stay, List<Entry> entries) throws IOException {
    PrintWriter out = spec.commandLine().getOut();
    if (format == Format.FHIR) {
      OfflineBundleWriter bundle = new OfflineBundleWriter(out);
      stay.files().forEach(file -> bundle.addRecording(stay.context(file), file.source()));
      stay.derive(
          bundle.addEntries(stay.context(stay.files().get(0)), entries),
          false,
          step -> bundle.add(stay.context(step.file()), step.derived()));
      bundle.finish();
      return;
    }
    Report report =
        switch (format) {
          case CSV -> new CsvReport(out, stay);
          case HTML -> new HtmlReport(out, stay, entries);
          default -> new TextReport(out, stay);
        };
    stay.derive(
        entries,
        beats,
        step -> {
          step.ecgBeats().forEach(beat -> report.beat(step.file(), "ecg-beat", beat));
          step.pulseBeats().forEach(beat -> report.beat(step.file(), "pulse-beat", beat));
          step.derived().results().forEach(result -> report.result(step.file(), result));
        });
    report.finish();
  }

  /** Files of the same name go by their paths, and one file that is read twice by its place too. */
  private String name(List<FileArgument> arguments, FileArgument argument, Upload upload) {
    Path file = argument.file();
    if (paths.stream()
            .filter(path -> Objects.equals(path.getFileName(), file.getFileName()))
            .count()
        == 1) {
      return upload.fileName();
    }
    return file.toString().replaceAll("\\p{Cc}", " ")
        + (Collections.frequency(paths, file) > 1 ? " #" + (arguments.indexOf(argument) + 1) : "");
  }

  private void note(String note) {
    Terminal.tell(spec.commandLine().getErr(), "note: " + note);
  }
}
