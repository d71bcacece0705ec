package org.pulsegate.adapters.wfdb;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.DataInputStream;
import java.io.IOException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.pulsegate.adapters.recording.Annotation;
import org.pulsegate.adapters.recording.TextFiles;
import org.pulsegate.computation.signal.DeviceCode;

/**
 * Reads a WFDB annotation file, such as an {@code .atr}. Its record's header must lie beside it.
 */
public final class WfdbAnnotations {
  /** The mnemonic of each code. */
  private static final String SYMBOLS = " NLRaVFJASEj/Q~ | sT*D\"=pB^t+u?![]en@xf()r";

  private static final int SKIP = 59;
  private static final int TEXT = 63;

  private WfdbAnnotations() {}

  /** The text is the mnemonic, such as N for a normal beat, followed by any remark. */
  public static void read(Path file, Consumer<Annotation> out) throws IOException {
    double rateHz =
        WfdbHeader.read(
                file.resolveSibling(
                    String.valueOf(file.getFileName()).replaceFirst("\\.\\w+(\\.gz)?$", "")
                        + ".hea"))
            .frameHz();
    try (DataInputStream in = new DataInputStream(TextFiles.bytes(file, true))) {
      Annotation held = null;
      boolean defining = false;
      Map<Integer, String> symbols = new HashMap<>();
      IntStream.range(0, SYMBOLS.length())
          .filter(code -> SYMBOLS.charAt(code) != ' ')
          .forEach(code -> symbols.put(code, SYMBOLS.substring(code, code + 1)));
      long sample = 0;
      for (int word = word(in); word != 0; word = word(in)) {
        int code = word >> 10;
        int step = word & 0x3ff;
        if (code == SKIP) {
          sample += word(in) << 16 | word(in);
        } else if (code == TEXT) {
          String remark = DeviceCode.plain(new String(in.readNBytes(step + step % 2), ISO_8859_1));
          if (remark.matches("## time resolution: \\d+(\\.\\d*)?")) {
            rateHz = Double.parseDouble(remark.replaceFirst(".*: ", ""));
          }
          // A file can begin with notes that give codes mnemonics of its own.
          defining =
              remark.equals("## annotation type definitions")
                  || (defining && !remark.startsWith("## "));
          String[] words = remark.split(" ", 3);
          if (defining && words.length > 1 && words[0].matches("\\d\\d?")) {
            symbols.put(Integer.valueOf(words[0]), words[1]);
          }
          held =
              held == null || defining || remark.startsWith("## ")
                  ? null
                  : new Annotation(held.onsetS(), Double.NaN, (held.text() + " " + remark).strip());
        } else if (code < SKIP) {
          Optional.ofNullable(held).ifPresent(out);
          sample += step;
          held =
              code == 0
                  ? null
                  : new Annotation(
                      sample / rateHz, Double.NaN, symbols.getOrDefault(code, "[" + code + "]"));
        }
      }
      Optional.ofNullable(held).ifPresent(out);
    }
  }

  private static int word(DataInputStream in) throws IOException {
    return Character.reverseBytes(in.readChar());
  }
}
