package org.pulsegate.cli.config;

import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.commons.text.similarity.LevenshteinDistance;
import org.pulsegate.computation.analysis.Setting;
import org.pulsegate.computation.analysis.Settings;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.runtime.Database;

/** Settings from the environment: odi.gap-min is PULSEGATE_ODI_GAP_MIN. */
final class EnvironmentSettings {
  private static final String PREFIX = "PULSEGATE_";

  /** Variables that are no settings. The code that needs one reads it itself. */
  private static final List<String> OTHERS =
      List.of(
          Database.URL,
          Database.USER,
          Database.PASSWORD,
          "PULSEGATE_HOME",
          "PULSEGATE_JAVA_OPTS",
          "PULSEGATE_SERVER_OPTS");

  /** A shorter name is close to another by chance, as PULSEGATE_HOST is to PULSEGATE_HOME. */
  private static final int SHORTEST_SLIP = PREFIX.length() + 6;

  private EnvironmentSettings() {}

  /**
   * Lays the variables over some settings. A misspelt one is refused. One that resembles none of
   * ours only gets a warning, since Kubernetes and people's own scripts set such variables too.
   */
  static Settings over(Settings base, Map<String, String> environment, Consumer<String> warn) {
    Settings settings = base;
    for (Map.Entry<String, String> variable : new TreeMap<>(environment).entrySet()) {
      String name = variable.getKey();
      if (!name.startsWith(PREFIX) || OTHERS.contains(name)) {
        continue;
      }
      Optional<String> key = key(name, base);
      if (key.isEmpty()) {
        refuseSlip(name, base);
        warn.accept(name + " is no setting, and is ignored; docs/settings.md lists them all");
        continue;
      }
      try {
        settings = settings.with(Map.of(key.get(), variable.getValue()));
      } catch (BadInputException e) {
        throw new BadInputException(name + ": " + e.getMessage(), e);
      }
    }
    return settings;
  }

  private static Optional<String> key(String name, Settings base) {
    Collection<String> given = base.under("").keySet();
    return Stream.concat(given.stream(), keys(base))
        .filter(key -> name.equals(PREFIX + spelt(key)))
        .findFirst()
        .or(
            () ->
                // The longest first, or route.*.url would take the variable of route.*.token-url.
                keys(base)
                    .filter(family -> family.contains("*"))
                    .sorted(Comparator.comparingInt(String::length).reversed())
                    .flatMap(family -> member(family, name, given).stream())
                    .findFirst());
  }

  /**
   * The part of a key that the user names, such as a route's, is spelt as in their file, or else
   * with hyphens.
   */
  private static Optional<String> member(String family, String name, Collection<String> given) {
    Matcher parts =
        Pattern.compile(PREFIX + spelt(family).replace("*", "([A-Z0-9][A-Z0-9_]*)")).matcher(name);
    if (!parts.matches()) {
      return Optional.empty();
    }
    String key = family;
    for (int i = 1; i <= parts.groupCount(); i++) {
      String part = parts.group(i);
      key =
          key.replaceFirst(
              "\\*",
              given.stream()
                  .flatMap(other -> Stream.of(other.split("\\.", -1)))
                  .filter(word -> spelt(word).equals(part))
                  .findFirst()
                  .orElse(part.toLowerCase(Locale.ROOT).replace('_', '-')));
    }
    return Optional.of(key);
  }

  private static void refuseSlip(String name, Settings base) {
    Stream.concat(OTHERS.stream(), keys(base).map(key -> PREFIX + spelt(key)))
        .filter(known -> name.length() >= SHORTEST_SLIP && distance(name, known) <= 2)
        .min(Comparator.comparingInt(known -> distance(name, known)))
        .ifPresent(
            meant -> {
              throw new BadInputException("unknown variable " + name + "; is it " + meant + "?");
            });
  }

  private static int distance(String one, String other) {
    return LevenshteinDistance.getDefaultInstance().apply(one, other);
  }

  private static Stream<String> keys(Settings settings) {
    return settings.known().stream().map(Setting::key);
  }

  private static String spelt(String key) {
    return key.toUpperCase(Locale.ROOT).replaceAll("[. -]", "_");
  }
}
