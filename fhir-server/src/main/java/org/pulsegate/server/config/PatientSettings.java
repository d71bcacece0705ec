package org.pulsegate.server.config;

import java.util.Comparator;
import java.util.stream.Stream;
import org.pulsegate.computation.Methods;
import org.pulsegate.computation.alerts.Rules;
import org.pulsegate.computation.analysis.Setting;
import org.pulsegate.computation.analysis.Settings;

/** The settings that can be made for one patient. */
public final class PatientSettings {
  private PatientSettings() {}

  /** Every such setting, at its default value. */
  public static Settings defaults() {
    return new Settings(
        Stream.concat(Methods.defaults().known().stream(), Stream.of(Rules.ANY))
            .sorted(Comparator.comparing(Setting::key))
            .toList());
  }
}
