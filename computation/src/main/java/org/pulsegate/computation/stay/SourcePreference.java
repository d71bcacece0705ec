package org.pulsegate.computation.stay;

import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;
import org.pulsegate.computation.analysis.Setting;
import org.pulsegate.computation.analysis.Settings;
import org.pulsegate.computation.signal.Signal;

/** The site's order of preference among the devices that send the same signal. */
public final class SourcePreference {
  private static final Setting ANY =
      setting(
          "stay.prefer",
          "The devices to take a signal from first, where a patient has several that send it. Each"
              + " name is a device's id or its model, and `*` stands for any text.");
  private static final Setting PLETH =
      setting("stay.prefer-pleth", "In place of `stay.prefer`, for the pulse wave.");
  private static final Setting ECG = setting("stay.prefer-ecg", "The same for the ECG.");
  private static final Setting SPO2 = setting("stay.prefer-spo2", "The same for SpO2.");
  public static final List<Setting> SETTINGS = List.of(ANY, PLETH, ECG, SPO2);

  private final List<String> names;

  SourcePreference(Settings settings, SignalGroup group) {
    Setting own =
        Map.of(Signal.PPG, PLETH, Signal.ECG, ECG, Signal.SPO2, SPO2)
            .getOrDefault(group.leads().get(0), ANY);
    String text = settings.text(settings.isSet(own) ? own : ANY);
    names = text.isEmpty() ? List.of() : names(text);
  }

  /** Lower for a device that is preferred. Those that are not named come last, and rank alike. */
  int rank(String deviceId, String model) {
    return (int)
        names.stream().takeWhile(name -> !matches(name, deviceId) && !matches(name, model)).count();
  }

  private static boolean matches(String name, String given) {
    String text = given.toLowerCase(Locale.ROOT);
    String[] pieces = name.split("\\*", -1);
    if (pieces.length == 1 || !text.startsWith(pieces[0])) {
      return text.equals(name);
    }
    int at = pieces[0].length();
    for (int i = 1; i < pieces.length - 1 && at >= 0; i++) {
      int found = text.indexOf(pieces[i], at);
      at = found < 0 ? -1 : found + pieces[i].length();
    }
    return at >= 0 && text.substring(at).endsWith(pieces[pieces.length - 1]);
  }

  private static List<String> names(String text) {
    return Stream.of(text.toLowerCase(Locale.ROOT).split(",", -1))
        .map(name -> name.replaceAll("\\h+", " ").strip())
        .toList();
  }

  private static Setting setting(String key, String meaning) {
    return Setting.text(
        key, "", "names joined by commas", text -> !names(text).contains(""), meaning);
  }
}
