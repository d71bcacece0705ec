package org.pulsegate.computation;

import java.util.List;
import org.pulsegate.computation.analysis.Analyzer;
import org.pulsegate.computation.analysis.Episode;
import org.pulsegate.computation.analysis.Method;
import org.pulsegate.computation.analysis.Settings;
import org.pulsegate.computation.anesthesia.CompositeDepth;
import org.pulsegate.computation.beats.Beats;
import org.pulsegate.computation.beats.VitalSigns;
import org.pulsegate.computation.oximetry.SleepStudy;
import org.pulsegate.computation.pressure.ArterialPressure;
import org.pulsegate.computation.pressure.TrackedPressure;
import org.pulsegate.computation.recovery.Recovery;

/** The one place where methods are registered. */
public final class Methods {
  private static final List<Method> ALL =
      List.of(
          VitalSigns.DEVICE_MEAN,
          VitalSigns.ECG_RATE,
          VitalSigns.PPG_RATE,
          ArterialPressure.METHOD,
          TrackedPressure.METHOD,
          CompositeDepth.METHOD,
          Recovery.SPECTRUM,
          Recovery.SATURATION,
          SleepStudy.METHOD);

  private Methods() {}

  public static List<Method> all() {
    return ALL;
  }

  /** Every setting, at its default. */
  public static Settings defaults() {
    return new Settings(
        ALL.stream().flatMap(method -> method.settings().stream()).distinct().toList());
  }

  static List<Analyzer> analyzers(Episode episode, Beats beats) {
    return List.of(
        new VitalSigns(episode, beats),
        new ArterialPressure(episode, beats),
        new TrackedPressure(episode, beats),
        new CompositeDepth(episode, beats),
        new Recovery(episode, beats),
        new SleepStudy(episode));
  }
}
