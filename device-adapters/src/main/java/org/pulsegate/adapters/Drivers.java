package org.pulsegate.adapters;

import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.pulsegate.adapters.bis.AsciiDriver;
import org.pulsegate.adapters.bis.BinaryDriver;
import org.pulsegate.adapters.contec.FiveByteDriver;
import org.pulsegate.adapters.contec.NineByteDriver;
import org.pulsegate.adapters.driver.Driver;
import org.pulsegate.adapters.ges5.S5Driver;
import org.pulsegate.adapters.intellivue.IntelliVueDriver;
import org.pulsegate.adapters.line.LineDriver;
import org.pulsegate.adapters.masimo.MasimoDriver;
import org.pulsegate.adapters.nellcor.NellcorDriver;
import org.pulsegate.adapters.nonin.NoninDriver;
import org.pulsegate.computation.signal.BadInputException;

/** The one place where device protocols are registered. */
public final class Drivers {
  /** Followed by the file that describes a laboratory sensor's lines. */
  private static final String LINE = "line:";

  private static final List<Driver> ALL =
      List.of(
          new NoninDriver(),
          FiveByteDriver.CONTEC,
          new NineByteDriver(),
          FiveByteDriver.BCI,
          new MasimoDriver(),
          new NellcorDriver(),
          new BinaryDriver(),
          new AsciiDriver(),
          new S5Driver(),
          new IntelliVueDriver());

  private Drivers() {}

  /** Every driver that needs no settings. */
  public static List<Driver> all() {
    return ALL;
  }

  /** The drivers that a name can mean, in the order in which to try them. */
  public static List<Driver> named(String protocol) {
    if (protocol.regionMatches(true, 0, LINE, 0, LINE.length())) {
      return List.of(new LineDriver(Path.of(protocol.substring(LINE.length()))));
    }
    List<Driver> found =
        ALL.stream()
            .filter(
                driver ->
                    driver.protocol().equalsIgnoreCase(protocol)
                        || driver.variant().equalsIgnoreCase(protocol))
            .toList();
    if (found.isEmpty()) {
      throw new BadInputException(
          "unknown protocol '%s'; known: %s, %sFILE, and for files and the simulator hl7"
              .formatted(
                  protocol,
                  ALL.stream()
                      .flatMap(driver -> Stream.of(driver.protocol(), driver.variant()))
                      .distinct()
                      .collect(Collectors.joining(", ")),
                  LINE));
    }
    return found;
  }
}
