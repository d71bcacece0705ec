package org.pulsegate.cli.commands;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import org.pulsegate.adapters.ingest.Upload;
import org.pulsegate.adapters.recording.Recording;
import org.pulsegate.calibrate.Calibrations;
import org.pulsegate.cli.config.RecordingOptions;
import org.pulsegate.cli.config.SettingsFile;
import org.pulsegate.computation.Methods;
import org.pulsegate.computation.analysis.Settings;
import org.pulsegate.computation.signal.Named;
import org.pulsegate.evaluate.EegFit;
import org.pulsegate.evaluate.Replay;
import org.pulsegate.evaluate.ShapeFit;
import org.pulsegate.evaluate.TrackingFit;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** Fits what a method needs, and prints it as lines of a settings file. */
@Command(name = "calibrate", description = "Fit what a method needs, and print it as settings.")
public final class CalibrateCommand implements Callable<Integer> {
  private enum Calibration implements Named {
    BP_AREA,
    CARDIAC_OUTPUT,
    SKIN_FLOW,
    SPO2_RATIO,
    PLEURAL,
    DEPTH_LIBRARY,
    BP_TRACKING,
    DEPTH_EEG,
    VASCULAR_SHAPE
  }

  @Spec CommandSpec spec;

  @Parameters(
      index = "0+",
      paramLabel = "CALIBRATION",
      description =
          "From a recording: bp-area, cardiac-output, skin-flow, spo2-ratio, pleural or"
              + " depth-library. From a folder of public data sets, given as FILE: bp-tracking,"
              + " depth-eeg or vascular-shape.")
  String name;

  @Mixin RecordingOptions options;

  @Option(
      names = "--config",
      paramLabel = "FILE",
      description = "Settings to fit with. Their tables and library are added to.")
  @Nullable Path config;

  @Option(
      names = "--reference",
      paramLabel = "L/MIN",
      description = "For cardiac-output: the output measured during the recording.")
  @Nullable Double reference;

  @Option(
      names = "--measured-diameter",
      paramLabel = "MM",
      description = "For bp-area: the tube's mean diameter under pressure.")
  @Nullable Double measuredMm;

  @Override
  public Integer call() throws IOException {
    Calibration calibration = Named.parse(Calibration.class, name);
    if ((reference != null) != (calibration == Calibration.CARDIAC_OUTPUT)
        || (reference != null && !(reference > 0 && reference < 50))) {
      throw new ParameterException(
          spec.commandLine(),
          "cardiac-output, and nothing else, takes --reference, from 0 to 50 L/min");
    }
    if (measuredMm != null
        && (calibration != Calibration.BP_AREA || !(measuredMm > 0 && measuredMm < 50))) {
      throw new ParameterException(
          spec.commandLine(), "only bp-area takes --measured-diameter, from 0 to 50 mm");
    }
    Map<String, String> fitted =
        switch (calibration) {
          case BP_TRACKING -> TrackingFit.fit(options.file);
          case DEPTH_EEG -> EegFit.fit(options.file);
          case VASCULAR_SHAPE -> ShapeFit.fit(options.file);
          default -> fromRecording(calibration);
        };
    // Nothing is printed that a server would refuse.
    Methods.defaults().with(fitted);
    fitted.forEach((key, value) -> spec.commandLine().getOut().println(key + " = " + value));
    return 0;
  }

  private Map<String, String> fromRecording(Calibration calibration) throws IOException {
    Settings site = SettingsFile.read(config);
    try (Recording recording = new Recording()) {
      Upload upload = options.read("unidentified", site, recording).upload();
      Calibrations calibrations =
          new Calibrations(
              new Replay(recording, upload.startUs(), upload.entries()),
              site.with(upload.settings()));
      return switch (calibration) {
        case BP_AREA -> calibrations.areaTable(measuredMm);
        case CARDIAC_OUTPUT -> calibrations.cardiacOutput(Objects.requireNonNull(reference));
        case SKIN_FLOW -> calibrations.skin();
        case SPO2_RATIO -> calibrations.lightCurve();
        case PLEURAL -> calibrations.pleural();
        default -> calibrations.depthLibrary();
      };
    }
  }
}
