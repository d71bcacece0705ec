package org.pulsegate.server.alerts;

import static org.assertj.core.api.Assertions.assertThat;
import static org.pulsegate.server.alerts.Fixtures.rule;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.pulsegate.computation.alerts.Rule;
import org.pulsegate.computation.signal.DeviceCode;

/** The texts are those that released versions have stored; the ids were hashed with Python. */
class AlertKeyTest {
  private static final Rule HIGH =
      Rule.parse("pressure", "blood-pressure.mean < 60 or blood-pressure.mean > 120").get(1);
  private static final DeviceCode ALARM = DeviceCode.of("acme", "17", "Asystole", "").at("2");

  @Test
  void eachFormHasItsStoredText() {
    assertThat(AlertKey.of(HIGH).text()).isEqualTo("pressure#1");
    assertThat(AlertKey.deviceCuff(HIGH).text()).isEqualTo("pressure#1 cuff");
    assertThat(AlertKey.enteredCuff(HIGH, "p1").text()).isEqualTo("pressure#1 written for p1");
    assertThat(AlertKey.silence(rule("device-silent"), 1700).text())
        .isEqualTo("device-silent#0 silent since 1700");
    assertThat(AlertKey.gauge(rule("delivery-late"), "route/epic").text())
        .isEqualTo("delivery-late#0 route/epic");
    assertThat(AlertKey.deviceAlarm(ALARM).text())
        .isEqualTo("device urn:pulsegate:device-code:acme|17|2");
  }

  @Test
  void anIdIsHashedFromTheAssociationTheKeyAndTheStart() {
    assertThat(AlertKey.deviceCuff(HIGH).alertId(7L, 1700))
        .isEqualTo("pg-alert-183300b2ce0288432c3e5dbf");
    assertThat(AlertKey.enteredCuff(HIGH, "p1").alertId(null, 1700))
        .isEqualTo("pg-alert-44c1010b3930cb3714930eab");
  }

  @Test
  void aTakenIdIsHashedAgain() {
    assertThat(AlertKey.nextAlertId("pg-alert-0")).isEqualTo("pg-alert-55086f98a3c477dec0bb1334");
  }

  @Test
  void aKeyIsOfOneKindOnly() {
    List<AlertKey> keys =
        List.of(
            AlertKey.of(HIGH),
            AlertKey.deviceCuff(HIGH),
            AlertKey.enteredCuff(HIGH, "p1"),
            AlertKey.silence(HIGH, 5),
            AlertKey.deviceAlarm(ALARM));
    assertThat(keys).filteredOn(AlertKey::isDeviceCuff).containsExactly(keys.get(1));
    assertThat(keys).filteredOn(AlertKey::isEnteredCuff).containsExactly(keys.get(2));
    assertThat(keys).filteredOn(AlertKey::isSilence).containsExactly(keys.get(3));
    assertThat(keys).filteredOn(AlertKey::isDeviceAlarm).containsExactly(keys.get(4));
  }

  @Test
  void anEnteredCuffKeyGivesBackItsPatientAndItsRule() {
    AlertKey key = AlertKey.enteredCuff(HIGH, "p11");
    assertThat(key.isEnteredFor("p11")).isTrue();
    assertThat(key.isEnteredFor("11")).isFalse();
    assertThat(key.withoutPatient()).isEqualTo(AlertKey.of(HIGH));
  }

  @Test
  void theRuleAndItsSideAreReadEvenIfItsNameHasASpace() {
    AlertKey key = new AlertKey("low pressure#12 cuff");
    assertThat(key.ruleName()).isEqualTo("low pressure");
    assertThat(key.side()).isEqualTo(12);
  }

  @Test
  void sideOneIsNotSideTen() {
    assertThat(new AlertKey("pressure#1 cuff").isRaisedBy(HIGH)).isTrue();
    assertThat(new AlertKey("pressure#10").isRaisedBy(HIGH)).isFalse();
  }
}
