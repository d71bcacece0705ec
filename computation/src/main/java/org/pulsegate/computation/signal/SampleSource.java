package org.pulsegate.computation.signal;

import java.util.List;

/** The stored samples of one patient on one device. Time counts from the first of them. */
@FunctionalInterface
public interface SampleSource {
  /** Every chunk of the signal that overlaps the span, earliest first. */
  List<Chunk> read(Signal signal, Span span);
}
