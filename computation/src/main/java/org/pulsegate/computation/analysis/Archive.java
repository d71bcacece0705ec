package org.pulsegate.computation.analysis;

import java.util.List;
import org.pulsegate.computation.signal.Quantity;
import org.pulsegate.computation.signal.Result;
import org.pulsegate.computation.signal.Span;

/** The results already published for the patient, from this device or another. */
@FunctionalInterface
public interface Archive {
  /** For a run that knows only one recording. */
  Archive EMPTY = (quantity, span) -> List.of();

  /**
   * An earlier result.
   *
   * @param span in the time of the episode that asks
   * @param source its versioned reference
   */
  record Item(Span span, Result result, String source) {}

  /** Those of a quantity that have a value and start within a span, earliest first. */
  List<Item> find(Quantity quantity, Span span);
}
