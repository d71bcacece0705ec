package org.pulsegate.computation.analysis;

import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.Function;
import org.pulsegate.computation.signal.Span;

/** A bounded cache of something worked out from the samples of a span and its look-ahead. */
public final class Memo<V> {
  private final Map<Span, V> values = new LinkedHashMap<>(16, 0.75f, true);
  private final int capacity;
  private final Function<Span, V> compute;

  Memo(int capacity, Function<Span, V> compute) {
    this.capacity = capacity;
    this.compute = compute;
  }

  public V get(Span span) {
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

  void forgetFrom(long us) {
    // A span that ends inside a tick has read that whole tick's beats.
    values.keySet().removeIf(span -> Ticks.readsUntilUs(Ticks.at(span.endUs() - 1)) > us);
  }
}
