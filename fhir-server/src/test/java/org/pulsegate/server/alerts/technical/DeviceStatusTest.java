package org.pulsegate.server.alerts.technical;

import static org.assertj.core.api.Assertions.assertThat;
import static org.pulsegate.server.alerts.Fixtures.S;
import static org.pulsegate.server.alerts.Fixtures.active;
import static org.pulsegate.server.alerts.Fixtures.rule;
import static org.pulsegate.server.alerts.Fixtures.ruleSet;

import org.junit.jupiter.api.Test;
import org.pulsegate.computation.alerts.Rule;
import org.pulsegate.persistence.alerts.AlertRepository.Audience;
import org.pulsegate.server.alerts.AlertKey;
import org.pulsegate.server.alerts.technical.DeviceStatus.Action;

class DeviceStatusTest {
  private static final long NOW_US = 1000 * S;
  private static final AlertKey LOW = AlertKey.of(rule("spo2-low"));

  private static DeviceStatus silentFor(long seconds, boolean gone) {
    long heardUs = NOW_US - seconds * S;
    return new DeviceStatus(ruleSet(""), NOW_US, 0, heardUs, heardUs, gone);
  }

  private static Action paged(DeviceStatus status, AlertKey key, boolean caughtUp) {
    return status.actionFor(active(key, Audience.SUBSCRIBERS), () -> caughtUp, () -> 0);
  }

  private static Action held(long silentS, boolean caughtUp, long heldS) {
    return silentFor(silentS, false)
        .actionFor(active(LOW, Audience.UNDECIDED), () -> caughtUp, () -> NOW_US - heldS * S);
  }

  @Test
  void aSilenceAlertsAfterNinetySeconds() {
    assertThat(silentFor(90, false).silenceBreaches()).isEmpty();
    assertThat(silentFor(91, false).silenceBreaches())
        .map(Rule::name)
        .containsExactly("device-silent");
  }

  @Test
  void timeInWhichTheServerWasDownIsNoSilence() {
    assertThat(new DeviceStatus(ruleSet(""), NOW_US, NOW_US - 30 * S, 0, 0, false).silenceS())
        .isEqualTo(30);
  }

  @Test
  void theNextCheckComesNoLaterThanTheLimit() {
    assertThat(silentFor(87, false).pauseUs()).isEqualTo(3 * S);
  }

  @Test
  void aSilenceAlertLastsUntilTheDeviceIsHeardAgain() {
    AlertKey key = AlertKey.silence(rule("device-silent"), NOW_US - 200 * S);
    assertThat(paged(silentFor(200, false), key, true)).isEqualTo(Action.KEEP);
    assertThat(paged(silentFor(1, false), key, true)).isEqualTo(Action.END_SILENCE);
  }

  @Test
  void silenceNeverClearsAnAlertOnAVitalSign() {
    assertThat(paged(silentFor(900, false), LOW, true)).isEqualTo(Action.KEEP);
  }

  @Test
  void anAlertEndsWithItsDevicesTimeOnThePatientOnceAllDataAreEvaluated() {
    assertThat(paged(silentFor(5, true), LOW, false)).isEqualTo(Action.KEEP);
    assertThat(paged(silentFor(5, true), LOW, true)).isEqualTo(Action.END_DEVICE_GONE);
  }

  @Test
  void anAlertEndsWhenItsRuleIsSwitchedOff() {
    assertThat(
            paged(
                new DeviceStatus(ruleSet("alert.spo2-low=off"), NOW_US, 0, NOW_US, NOW_US, false),
                LOW,
                true))
        .isEqualTo(Action.END_SWITCHED_OFF);
  }

  @Test
  void aHeldAlertPagesAfterFifteenSecondsWithoutData() {
    assertThat(held(14, true, 14)).isEqualTo(Action.KEEP);
    assertThat(held(16, false, 16)).isEqualTo(Action.KEEP);
    assertThat(held(16, true, 16)).isEqualTo(Action.PAGE);
  }

  @Test
  void anAlertIsHeldForSixtySecondsAtMost() {
    assertThat(held(0, false, 59)).isEqualTo(Action.KEEP);
    assertThat(held(0, false, 61)).isEqualTo(Action.PAGE);
  }
}
