package org.pulsegate.persistence.search;

import org.jspecify.annotations.Nullable;
import org.pulsegate.computation.signal.Span;

/**
 * A searchable value of a resource. An absent system is the empty string. For a reference, the
 * system is the type and the code is the id. For a string, the system is the exact text and the
 * code is that text without case and accents.
 *
 * @param slot in an Observation, 0 for its own values and 1 or more for a component's
 * @param range the range of a date; null for other values
 */
public record SearchToken(
    String parameter, String system, String code, int slot, @Nullable Span range) {
  public SearchToken(String parameter, String system, String code) {
    this(parameter, system, code, 0, null);
  }
}
