package org.pulsegate.adapters.recording;

import java.util.Arrays;
import org.pulsegate.computation.signal.Span;

/** Where one signal's chunks lie in a file, in order of their start, in 24 bytes for each. */
final class ChunkOffsets {
  private static final int LENGTH_BITS = 24;

  private long[] startsUs = new long[16];
  private long[] endsUs = new long[16];
  private long[] extents = new long[16];
  private int size;

  void add(Span span, long offset, int length) {
    if (size == startsUs.length) {
      int capacity = size + size / 2;
      startsUs = Arrays.copyOf(startsUs, capacity);
      endsUs = Arrays.copyOf(endsUs, capacity);
      extents = Arrays.copyOf(extents, capacity);
    }
    int at = size++;
    for (; at > 0 && startsUs[at - 1] > span.startUs(); at--) {
      startsUs[at] = startsUs[at - 1];
      endsUs[at] = endsUs[at - 1];
      extents[at] = extents[at - 1];
    }
    startsUs[at] = span.startUs();
    endsUs[at] = span.endUs();
    extents[at] = offset << LENGTH_BITS | length;
  }

  int size() {
    return size;
  }

  Span span(int index) {
    return new Span(startsUs[index], endsUs[index]);
  }

  long offset(int index) {
    return extents[index] >>> LENGTH_BITS;
  }

  int length(int index) {
    return (int) (extents[index] & ((1 << LENGTH_BITS) - 1));
  }

  /** An index before which every chunk starts at or before a time. */
  int indexAt(long us) {
    int found = Arrays.binarySearch(startsUs, 0, size, us);
    return found < 0 ? -1 - found : found;
  }
}
