package org.pulsegate.adapters.recording;

import java.io.BufferedReader;
import java.io.IOException;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.Locale;
import java.util.Set;
import java.util.function.BiConsumer;
import org.pulsegate.computation.signal.BadInputException;

/** Reads lines of {@code key = value}. A fault names the file and the line. */
public final class KeyValueFile {
  private KeyValueFile() {}

  /** Hands on each key, in lower case, with its value. The consumer may refuse one. */
  public static void read(Path file, BiConsumer<String, String> consumer) {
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
        consumer.accept(key, TextFiles.trim(pair[1]).replaceFirst("^([\"'])(.*)\\1$", "$2"));
      }
    } catch (BadInputException e) {
      throw new BadInputException(
          file + (number == 0 ? "" : ", line " + number) + ": " + e.getMessage(), e);
    } catch (IOException e) {
      throw new BadInputException("cannot read the settings: " + TextFiles.cause(e), e);
    }
  }
}
