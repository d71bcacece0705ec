package org.pulsegate.server.alerts;

import java.util.Map;
import org.pulsegate.computation.alerts.Rule;
import org.pulsegate.computation.alerts.Rules;
import org.pulsegate.computation.alerts.Spell;
import org.pulsegate.computation.analysis.Settings;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.alerts.AlertRepository;

/** Rules and rows for the tests of this package. */
public final class Fixtures {
  public static final long S = Span.SECOND_US;

  private Fixtures() {}

  public static Settings site(String settings) {
    return new Settings(Rules.SETTINGS).with(settings);
  }

  public static RuleSet ruleSet(String settings) {
    return RuleSet.of(site(settings), "", Map.of());
  }

  /** Returns the first side of a ready-made rule. */
  public static Rule rule(String name) {
    return ruleSet("").rules().stream()
        .filter(one -> one.name().equals(name))
        .findFirst()
        .orElseThrow();
  }

  public static AlertRepository.Row active(AlertKey key, AlertRepository.Audience audience) {
    return new AlertRepository.Row("a", 1L, key.text(), 0, Spell.OPEN, Spell.OPEN, audience);
  }
}
