package org.pulsegate.computation.signal;

import java.util.Locale;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** The ids of an enum's constants, worked out once: every chunk and result looks some up. */
final class Names {
  private static final Map<String, String> IDS = new ConcurrentHashMap<>();

  private Names() {}

  static String id(String constant) {
    String id = IDS.get(constant);
    return id != null
        ? id
        : IDS.computeIfAbsent(constant, name -> name.toLowerCase(Locale.ROOT).replace('_', '-'));
  }
}
