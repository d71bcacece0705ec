package org.pulsegate.computation.analysis;

import java.util.List;
import java.util.stream.Stream;

/**
 * A calculation as users and Provenance know it.
 *
 * @param version rises whenever the same samples and settings would give another number
 * @param enabled the setting that switches it on or off
 * @param settings every setting that its results depend on
 */
public record Method(
    String id, int version, String title, Setting enabled, List<Setting> settings) {
  /** A method that is on unless it is switched off. */
  public Method(String id, int version, String title, List<Setting> settings) {
    this(id, version, title, Setting.toggle(id + ".enabled", true, title + "."), settings);
  }

  /** This method, but off unless it is switched on. */
  public Method optional() {
    return new Method(
        id, version, title, Setting.toggle(enabled.key(), false, enabled.meaning()), settings);
  }

  /** Settings that several methods share, and then a method's own. */
  public static List<Setting> join(List<Setting> shared, Setting... own) {
    return Stream.concat(shared.stream(), Stream.of(own)).toList();
  }
}
