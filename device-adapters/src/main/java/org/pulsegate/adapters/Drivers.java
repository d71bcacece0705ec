package org.pulsegate.adapters;

import java.util.List;
import java.util.stream.Collectors;
import org.pulsegate.adapters.driver.Driver;
import org.pulsegate.adapters.nonin.NoninDriver;
import org.pulsegate.computation.signal.BadInputException;

/** The one place where device protocols are registered. */
public final class Drivers {
  private static final List<Driver> ALL = List.of(new NoninDriver());

  private Drivers() {}

  public static Driver named(String protocol) {
    return ALL.stream()
        .filter(driver -> driver.protocol().equalsIgnoreCase(protocol))
        .findFirst()
        .orElseThrow(
            () ->
                new BadInputException(
                    "unknown protocol '%s'; known: %s"
                        .formatted(
                            protocol,
                            ALL.stream().map(Driver::protocol).collect(Collectors.joining(", ")))));
  }
}
