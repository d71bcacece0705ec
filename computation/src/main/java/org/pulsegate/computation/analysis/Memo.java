package org.pulsegate.computation.analysis;

import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.pulsegate.computation.signal.Span;

/** A bounded cache of something worked out from the samples of a span and its look-ahead. */
public final class Memo<V> {
  /** Longer than the ten minutes between a method's looks back over a night. */
  private static final long UNREAD_US = 900 * Span.SECOND_US;

  private final Map<Span, V> values = new LinkedHashMap<>(16, 0.75f, true);
  private final int capacity;
  private final Function<Span, V> compute;

  /** What has been read since the last sweep; null if unread values stay. */
  private @Nullable Set<Span> read;

  private long sweptUs;

  Memo(int capacity, Function<Span, V> compute) {
    this.capacity = capacity;
    this.compute = compute;
  }

  /**
   * Also lets go of a value that goes unread for 15 to 30 minutes of the episode. This is for a
   * large capacity that few patients need, since a server holds the memos of all its beds.
   */
  public Memo<V> keptWhileRead() {
    read = new HashSet<>();
    return this;
  }

  public V get(Span span) {
    if (read != null) {
      read.add(span);
    }
    V value = values.get(span);
    if (value == null) {
      value = compute.apply(span);
      values.put(span, value);
      if (values.size() > capacity) {
        values.remove(values.keySet().iterator().next());
      }
    }
    return value;
  }

  void sweep(long nowUs) {
    if (read != null && nowUs - sweptUs >= UNREAD_US) {
      values.keySet().retainAll(read);
      read = new HashSet<>();
      sweptUs = nowUs;
    }
  }

  void forgetFrom(long us) {
    // A span that ends inside a tick has read that whole tick's beats.
    values.keySet().removeIf(span -> Ticks.readsUntilUs(Ticks.at(span.endUs() - 1)) > us);
  }
}
