package org.pulsegate.computation.signal;

import java.util.List;

/** Stored samples of one patient. For an episode, time counts from the first of its own. */
@FunctionalInterface
public interface SampleSource {
  /** Every chunk of the signal that overlaps the span, earliest first. */
  List<Chunk> read(Signal signal, Span span);
}
