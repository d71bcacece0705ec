package org.pulsegate.computation.signal;

import java.util.Collection;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Collectors;

/** An enum constant that users know by a name such as {@code pulse-rate}. The name is stored. */
public interface Named {
  String name();

  default String id() {
    return Names.id(name());
  }

  static <T extends Enum<T> & Named> Optional<T> find(Class<T> type, String id) {
    T exact = Names.constant(type, id);
    if (exact != null) {
      return Optional.of(exact);
    }
    String wanted = id.strip();
    for (T constant : type.getEnumConstants()) {
      if (constant.id().equalsIgnoreCase(wanted)) {
        return Optional.of(constant);
      }
    }
    return Optional.empty();
  }

  /** As {@link #find}, but refuses an unknown name and lists the known ones. */
  static <T extends Enum<T> & Named> T parse(Class<T> type, String id) {
    return find(type, id)
        .orElseThrow(
            () ->
                new BadInputException(
                    "unknown %s '%s'; known: %s"
                        .formatted(
                            type.getSimpleName().toLowerCase(Locale.ROOT),
                            id,
                            list(List.of(type.getEnumConstants())))));
  }

  static String list(Collection<? extends Named> constants) {
    return constants.stream().map(Named::id).collect(Collectors.joining(", "));
  }
}
