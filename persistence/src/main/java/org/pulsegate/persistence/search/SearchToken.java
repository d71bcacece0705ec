package org.pulsegate.persistence.search;

import org.jspecify.annotations.Nullable;
import org.pulsegate.computation.signal.Span;

/**
 * A searchable value of a resource. A system that is absent is empty. A reference has its type as
 * the system, and a string its exact text, beside the folded one as the code.
 *
 * @param slot in an Observation, 0 for its own and from 1 for a component's
 * @param range a date's; else null
 */
public record SearchToken(
    String parameter, String system, String code, int slot, @Nullable Span range) {
  public SearchToken(String parameter, String system, String code) {
    this(parameter, system, code, 0, null);
  }
}
