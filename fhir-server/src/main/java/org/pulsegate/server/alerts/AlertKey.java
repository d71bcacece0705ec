package org.pulsegate.server.alerts;

import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.pulsegate.computation.alerts.Rule;
import org.pulsegate.computation.signal.DeviceCode;
import org.pulsegate.computation.signal.Sha256;
import org.pulsegate.persistence.alerts.AlertRepository;
import org.pulsegate.server.fhir.mapping.AlertMapper;

/**
 * What an alert is about. Alerts with one key follow each other and never overlap. The text is
 * stored in the column {@code track} and is hashed into the alert's id, so its forms must not
 * change:
 *
 * <pre>
 * RULE#SIDE                        a rule on a device's readings or on results
 * RULE#SIDE cuff                   a rule on the device's own cuff
 * RULE#SIDE written for PATIENT    a rule on cuff readings that clients entered
 * RULE#SIDE stay for PATIENT       a rule on written vital signs, or on several sources
 * RULE#SIDE silent since TIME      one silence of a device
 * RULE#SIDE THING                  a rule on a gauge, for one thing that the gauge measures
 * device SYSTEM|CODE|POSITION      a device's own alarm
 * </pre>
 *
 * <p>SIDE counts the parts of a rule that are joined by {@code or}, from 0.
 */
public record AlertKey(String text) {
  private static final String DEVICE_CUFF = " cuff";
  private static final String ENTERED_CUFF = " written for ";
  private static final String STAY = " stay for ";
  private static final String SILENCE = " silent since ";
  private static final String DEVICE_ALARM = "device ";
  private static final String AGENT_ALARM = DEVICE_ALARM + DeviceCode.SYSTEM_PREFIX + "pulsegate|";
  private static final int ID_DIGITS = 24;

  public static AlertKey of(Rule rule) {
    return new AlertKey(rule.track());
  }

  public static AlertKey of(AlertRepository.Row row) {
    return new AlertKey(row.track());
  }

  public static AlertKey deviceCuff(Rule rule) {
    return new AlertKey(rule.track() + DEVICE_CUFF);
  }

  public static AlertKey enteredCuff(Rule rule, String patientId) {
    return new AlertKey(rule.track() + ENTERED_CUFF + patientId);
  }

  public static AlertKey stay(Rule rule, String patientId) {
    return new AlertKey(rule.track() + STAY + patientId);
  }

  public static AlertKey silence(Rule rule, long heardUs) {
    return new AlertKey(rule.track() + SILENCE + heardUs);
  }

  public static AlertKey gauge(Rule rule, String thing) {
    return new AlertKey(rule.track() + " " + thing);
  }

  public static AlertKey deviceAlarm(DeviceCode code) {
    return new AlertKey(DEVICE_ALARM + code.key());
  }

  boolean isDeviceCuff() {
    return text.endsWith(DEVICE_CUFF);
  }

  public boolean isEnteredCuff() {
    return text.contains(ENTERED_CUFF);
  }

  public boolean isOfStay() {
    return !isDeviceAlarm() && text.matches("\\S+" + STAY + "\\S+");
  }

  /** The patient that the key was made for, if it is on entered readings or on a whole stay. */
  public Optional<String> patientId() {
    return isOfStay() || isEnteredCuff()
        ? Optional.of(text.substring(text.lastIndexOf(' ') + 1))
        : Optional.empty();
  }

  /** Whether a rule raised it on values that another source of the patient could show as well. */
  boolean canBeShared() {
    return isOfStay() || (!isDeviceAlarm() && text.matches("\\S+(" + DEVICE_CUFF + ")?"));
  }

  public boolean isEnteredFor(String patientId) {
    return text.endsWith(ENTERED_CUFF + patientId);
  }

  /** Returns the rule's own key, given a key that names a patient. */
  public AlertKey withoutPatient() {
    return new AlertKey(text.split(" ", 2)[0]);
  }

  public boolean isSilence() {
    return text.contains(SILENCE);
  }

  public boolean isSilenceSince(long heardUs) {
    return text.endsWith(SILENCE + heardUs);
  }

  boolean isDeviceAlarm() {
    return text.startsWith(DEVICE_ALARM);
  }

  /** Whether it is an alarm of our own agent, such as that samples are being lost. */
  boolean isAgentAlarm() {
    return text.startsWith(AGENT_ALARM);
  }

  /** Whether this side of this rule raises the alert, in any of the forms. */
  boolean isRaisedBy(Rule rule) {
    return (text + " ").startsWith(rule.track() + " ");
  }

  /** A device's alarm has no rule, so it must not be asked for this or for the side. */
  String ruleName() {
    return text.split("#", 2)[0];
  }

  int side() {
    return Integer.parseInt(text.split("#", 2)[1].split(" ", 2)[0]);
  }

  /** The id is derived, so that evaluating the same data twice gives the same alert. */
  String alertId(@Nullable Long associationId, long startUs) {
    return idFrom(associationId + " " + text + " " + startUs);
  }

  /** Returns the id to try if another alert has the given one. */
  static String nextAlertId(String takenId) {
    return idFrom(takenId);
  }

  private static String idFrom(String name) {
    return AlertMapper.ID_PREFIX + Sha256.hex(name).substring(0, ID_DIGITS);
  }
}
