package org.pulsegate.computation.signal;

import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** The ids of an enum's constants, worked out once: every chunk and result looks some up. */
final class Names {
  private static final Map<String, String> IDS = new ConcurrentHashMap<>();

  private static final ClassValue<Map<String, Object>> CONSTANTS =
      new ClassValue<>() {
        @Override
        protected Map<String, Object> computeValue(Class<?> type) {
          Map<String, Object> byId = new HashMap<>();
          for (Object constant : type.getEnumConstants()) {
            byId.putIfAbsent(((Named) constant).id(), constant);
          }
          return byId;
        }
      };

  private Names() {}

  /** The constant with exactly this id. */
  static <T extends Enum<T> & Named> @Nullable T constant(Class<T> type, String id) {
    return type.cast(CONSTANTS.get(type).get(id));
  }

  static String id(String constant) {
    String id = IDS.get(constant);
    return id != null
        ? id
        : IDS.computeIfAbsent(constant, name -> name.toLowerCase(Locale.ROOT).replace('_', '-'));
  }
}
