package org.pulsegate.computation.analysis;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.pulsegate.computation.signal.BadInputException;

/** Immutable, checked values for a known list of settings. What is not given has its default. */
public final class Settings {
  private final List<Setting> known;
  private final Map<String, Double> given;

  public Settings(List<Setting> known) {
    this(known, Map.of());
  }

  private Settings(List<Setting> known, Map<String, Double> given) {
    this.known = known;
    this.given = given;
  }

  /** These settings with some changed. An unknown key or a bad value is refused by name. */
  public Settings with(Map<String, String> changes) {
    Map<String, Double> changed = new HashMap<>(given);
    changes.forEach((key, text) -> changed.put(key, find(key).parse(text)));
    return new Settings(known, Map.copyOf(changed));
  }

  /** As {@link #with(Map)}, from text that {@link #describe} or {@link #toString} wrote. */
  public Settings with(String description) {
    Map<String, String> changes = new HashMap<>();
    for (String pair : description.split(";", -1)) {
      int equals = pair.indexOf('=');
      if (equals > 0) {
        changes.put(pair.substring(0, equals), pair.substring(equals + 1));
      } else if (!pair.isEmpty()) {
        throw new BadInputException("a setting is written KEY=VALUE, not '" + pair + "'");
      }
    }
    return with(changes);
  }

  public List<Setting> known() {
    return known;
  }

  public double number(Setting setting) {
    return given.getOrDefault(setting.key(), setting.fallback());
  }

  public int whole(Setting setting) {
    return (int) number(setting);
  }

  public boolean isOn(Setting setting) {
    return number(setting) != 0;
  }

  /** The values of some settings, as {@code key=value} joined by semicolons. */
  public String describe(List<Setting> settings) {
    return settings.stream()
        .map(setting -> setting.key() + "=" + setting.format(number(setting)))
        .collect(Collectors.joining(";"));
  }

  /** Describes the settings that were given. */
  @Override
  public String toString() {
    return describe(known.stream().filter(setting -> given.containsKey(setting.key())).toList());
  }

  private Setting find(String key) {
    return known.stream()
        .filter(setting -> setting.key().equals(key))
        .findFirst()
        .orElseThrow(
            () ->
                new BadInputException(
                    "unknown setting '" + key + "'; docs/settings.md lists them all"));
  }
}
