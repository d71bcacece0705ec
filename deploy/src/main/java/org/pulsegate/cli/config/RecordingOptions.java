package org.pulsegate.cli.config;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.pulsegate.adapters.ingest.Upload;
import org.pulsegate.adapters.recording.Recording;
import org.pulsegate.computation.analysis.Settings;
import org.pulsegate.computation.signal.Entry;
import org.pulsegate.server.fhir.mapping.EntryMapper;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** The file and the options of the commands that read one recording. */
public final class RecordingOptions {
  /** The help of a FILE parameter. */
  public static final String FILE_HELP =
      "A CSV, EDF, BDF, WFDB .hea or Contec .SpO2 file, or a raw capture; it may be gzipped.";

  /** What is known about a file that has been read, and what the user should be told about it. */
  public record Read(Upload upload, List<String> notes) {}

  @Spec(Spec.Target.MIXEE)
  CommandSpec spec;

  @Parameters(paramLabel = "FILE", description = FILE_HELP)
  public Path file;

  @Mixin FileOptions ofFile;
  @Mixin PatientOptions ofPatient;

  /** Reads the whole file, having checked every option first. */
  public Read read(String patient, Settings site, Recording into) throws IOException {
    List<Entry> entries = ofPatient.entries(spec);
    Read read = ofFile.read(spec, file, patient, site, ofPatient.settings(spec), into);
    EntryMapper.checkFits(entries, into.lengthUs());
    Upload bare = read.upload();
    return new Read(
        new Upload(
            patient,
            bare.fileName(),
            bare.startUs(),
            bare.assumedTime(),
            bare.simulated(),
            bare.settings(),
            entries,
            bare.manufacturer(),
            bare.device()),
        read.notes());
  }
}
