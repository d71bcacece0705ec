package org.pulsegate.cli;

import java.io.BufferedReader;
import java.io.IOException;
import java.nio.file.Path;
import java.time.ZoneId;
import java.util.HashSet;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.pulsegate.adapters.recording.TextFiles;
import org.pulsegate.computation.Methods;
import org.pulsegate.computation.analysis.Settings;
import org.pulsegate.computation.analysis.Site;
import org.pulsegate.computation.signal.BadInputException;

/** Reads lines of {@code key = value}. A fault names the file, the line and the key. */
final class SettingsFile {
  private SettingsFile() {}

  /**
   * A site's settings: the file's, if there is one, in this computer's zone unless it names one.
   */
  static Settings read(@Nullable Path file) {
    return read(
        file, Methods.defaults().with(Map.of(Site.ZONE.key(), ZoneId.systemDefault().getId())));
  }

  static Settings read(@Nullable Path file, Settings base) {
    Settings settings = base;
    if (file == null) {
      return settings;
    }
    int number = 0;
    try (BufferedReader reader = TextFiles.text(file)) {
      Set<String> seen = new HashSet<>();
      for (String line = reader.readLine(); line != null; line = reader.readLine()) {
        number++;
        String text = TextFiles.trim(line.replaceFirst("[#;].*", ""));
        if (text.isEmpty()) {
          continue;
        }
        String[] pair = text.split("[=:]", 2);
        if (pair.length != 2) {
          throw new BadInputException(
              "'" + TextFiles.excerpt(text) + "' is not of the form key = value");
        }
        String key = TextFiles.trim(pair[0]).toLowerCase(Locale.ROOT);
        if (!seen.add(key)) {
          throw new BadInputException(key + " is set twice");
        }
        settings =
            settings.with(
                Map.of(key, TextFiles.trim(pair[1]).replaceFirst("^([\"'])(.*)\\1$", "$2")));
      }
      return settings;
    } catch (BadInputException e) {
      throw new BadInputException(
          file + (number == 0 ? "" : ", line " + number) + ": " + e.getMessage(), e);
    } catch (IOException e) {
      throw new BadInputException("cannot read the settings: " + TextFiles.cause(e), e);
    }
  }
}
