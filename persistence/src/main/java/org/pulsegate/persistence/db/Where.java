package org.pulsegate.persistence.db;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Builds an SQL condition. Its text must come from this module alone; users' values are bound. */
public final class Where {
  private final List<String> terms = new ArrayList<>();
  private final List<Object> values = new ArrayList<>();

  public static Where of(String term, Object... bound) {
    return new Where().and(term, bound);
  }

  public static Where any(Stream<Where> choices) {
    return new Where().andAny(choices.toList());
  }

  public Where and(String term, Object... bound) {
    terms.add("(" + term + ")");
    values.addAll(Arrays.asList(bound));
    return this;
  }

  public Where and(Where other) {
    return and("", other, "");
  }

  public Where and(String before, Where inner, String after) {
    return and(before + inner.text() + after, inner.values());
  }

  public Where andIn(String column, Collection<String> anyOf) {
    return anyOf.isEmpty()
        ? and("false")
        : anyOf.size() == 1
            ? and(column + " = ?", anyOf.iterator().next())
            : and(column + " = any(cast(? as text[]))", (Object) anyOf.toArray(String[]::new));
  }

  public Where andAny(List<Where> choices) {
    return choices.isEmpty()
        ? and("false")
        : and(
            choices.stream().map(Where::text).collect(Collectors.joining(" or ")),
            choices.stream().flatMap(choice -> choice.values.stream()).toArray());
  }

  /** The opposite condition. It also holds where this one is null because a value is missing. */
  public Where negated() {
    return new Where().and("not coalesce(", this, ", false)");
  }

  public String text() {
    return terms.isEmpty() ? "true" : String.join(" and ", terms);
  }

  public Object[] values() {
    return values.toArray();
  }
}
