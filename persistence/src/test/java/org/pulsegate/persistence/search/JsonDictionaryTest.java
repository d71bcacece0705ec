package org.pulsegate.persistence.search;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

class JsonDictionaryTest {
  private static final String START = "{\"resourceType\":\"Observation\",\"id\":\"a\",";

  /** The table of docs/formats.md, in its order. */
  private static List<String> documented() throws IOException {
    return Files.readAllLines(Path.of(System.getProperty("pulsegate.root"), "docs/formats.md"))
        .stream()
        .filter(line -> line.matches("\\| \\d+ \\| `.*` \\|"))
        .map(line -> line.substring(line.indexOf('`') + 1, line.lastIndexOf('`')))
        .toList();
  }

  @Test
  void eachCodeStandsForThePhraseThatTheFormatGivesIt() throws IOException {
    List<String> phrases = documented();

    assertThat(phrases).hasSize(26);
    for (int i = 0; i < phrases.size(); i++) {
      String stored = "\1" + (char) (i + 2);
      assertThat(JsonDictionary.unpack("a", stored)).isEqualTo(START + phrases.get(i));
      assertThat(JsonDictionary.pack("a", START + phrases.get(i))).isEqualTo(stored);
    }
  }

  @Test
  void anyMixOfPhrasesTheirPiecesAndOtherTextComesBackExactly() throws IOException {
    List<String> pieces = new ArrayList<>(documented());
    pieces.addAll(List.of("Ünï 😀", "\\u0002", "\n", "\2", "\177"));
    Random random = new Random(9);
    for (int round = 0; round < 5000; round++) {
      StringBuilder body = new StringBuilder(random.nextInt(10) == 0 ? "{" : START);
      for (int n = random.nextInt(8); n > 0; n--) {
        String piece = pieces.get(random.nextInt(pieces.size()));
        body.append(random.nextBoolean() ? piece : piece.substring(random.nextInt(piece.length())));
      }

      assertThat(JsonDictionary.unpack("a", JsonDictionary.pack("a", body.toString())))
          .isEqualTo(body.toString());
    }
  }

  @Test
  void whatTheChainHashesIsLeftAsItIs() {
    String alert = START.replace("\"a\"", "\"pg-alert-1\"") + "\"status\":\"final\",\"x\":1}";

    assertThat(JsonDictionary.pack("pg-alert-1", alert)).isEqualTo(alert);
  }
}
