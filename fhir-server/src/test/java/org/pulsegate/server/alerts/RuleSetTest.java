package org.pulsegate.server.alerts;

import static org.assertj.core.api.Assertions.assertThat;
import static org.pulsegate.server.alerts.Fixtures.rule;
import static org.pulsegate.server.alerts.Fixtures.ruleSet;
import static org.pulsegate.server.alerts.Fixtures.site;

import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.pulsegate.computation.alerts.Rule;
import org.pulsegate.computation.analysis.Settings;
import org.pulsegate.computation.signal.DeviceCode;
import org.pulsegate.computation.signal.Signal;

class RuleSetTest {
  private static final AlertKey DEVICES = AlertKey.deviceAlarm(DeviceCode.of("acme", "17", "", ""));
  private static final AlertKey AGENTS =
      AlertKey.deviceAlarm(DeviceCode.of("pulsegate", "lost", "", ""));

  private static RuleSet.Paths paths(String settings, Signal... signals) {
    return ruleSet(settings).paths(Set.of(signals));
  }

  @Test
  void aLimitOnANumberThatTheDeviceSendsIsTestedAtEachReading() {
    RuleSet.Paths paths = paths("", Signal.SPO2);
    assertThat(paths.readings())
        .map(Rule::name)
        .containsExactlyInAnyOrder("spo2-low", "sensor-off");
    assertThat(paths.results()).map(Rule::name).contains("odi-high").doesNotContain("spo2-low");
  }

  @Test
  void theRateOfADeviceThatSendsOnlyWavesIsTestedOnResults() {
    assertThat(paths("", Signal.ECG).results()).contains(rule("heart-rate"));
  }

  @Test
  void aTrendIsTestedOnResults() {
    assertThat(paths("alert.sinking=spo2 falls 4 in 10 min", Signal.SPO2).results())
        .map(Rule::name)
        .contains("sinking");
  }

  @Test
  void withNoEcgThePulseRateCounts() {
    assertThat(paths("", Signal.PULSE_RATE).readings())
        .filteredOn(rule -> rule.name().equals("heart-rate"))
        .map(rule -> rule.clauses().get(0).series().name())
        .containsExactly("pulse-rate", "pulse-rate");
  }

  @Test
  void theArterialLineAndTheCuffAreFollowedSeparately() {
    assertThat(paths("", Signal.ABP_MEAN, Signal.CUFF_MEAN).readings())
        .map(Rule::track)
        .containsExactly("mean-pressure#0", "mean-pressure#0 cuff");
    assertThat(paths("", Signal.CUFF_MEAN).readings())
        .map(Rule::track)
        .containsExactly("mean-pressure#0 cuff");
  }

  @Test
  void estimatedBreathingIsWatchedOnlyIfAskedFor() {
    assertThat(paths("", Signal.PPG).results()).map(Rule::name).doesNotContain("breathing");
    assertThat(paths("alerts.on-estimates=true", Signal.PPG).results())
        .map(Rule::name)
        .contains("breathing");
    assertThat(paths("alert.breathing=respiratory-rate < 6", Signal.PPG).results())
        .map(Rule::name)
        .contains("breathing");
  }

  @Test
  void measuredBreathingIsWatchedByDefault() {
    assertThat(paths("", Signal.RESPIRATION_RATE).readings()).contains(rule("breathing"));
  }

  @Test
  void aMissingPulseIsNotLookedForInEstimates() {
    assertThat(paths("alerts.on-estimates=true", Signal.PPG).results())
        .map(Rule::name)
        .doesNotContain("pulse-missing");
  }

  @Test
  void ofTheGaugesOnlyTheAgeOfACalibrationIsTestedOnResults() {
    assertThat(paths("", Signal.SPO2).results())
        .filteredOn(rule -> rule.clauses().get(0).series().isGauge())
        .map(Rule::name)
        .containsExactly("calibration-old");
  }

  @Test
  void aRuleThatIsOffOnOneWardIsOnElsewhere() {
    Settings site = site("ward.NICU.alert.spo2-low=off");
    AlertKey key = AlertKey.of(rule("spo2-low"));
    assertThat(RuleSet.of(site, "NICU", Map.of()).isSwitchedOff(key)).isTrue();
    assertThat(RuleSet.of(site, "ICU", Map.of()).isSwitchedOff(key)).isFalse();
  }

  @Test
  void aDevicesAlarmsCanBeSwitchedOffButNotTheAgents() {
    RuleSet off = RuleSet.of(site(""), "", Map.of("alert.device-alarm", "off"));
    assertThat(ruleSet("").isSwitchedOff(DEVICES)).isFalse();
    assertThat(off.isSwitchedOff(DEVICES)).isTrue();
    assertThat(off.isSwitchedOff(AGENTS)).isFalse();
  }
}
