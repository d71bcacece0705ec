package org.pulsegate.adapters.driver;

import org.pulsegate.computation.signal.Channel;
import org.pulsegate.computation.signal.DeviceCode;
import org.pulsegate.computation.signal.Priority;
import org.pulsegate.computation.signal.Signal;

/** An alarm of a device, and how urgent the device says it is. */
public record Alarm(DeviceCode code, Priority priority) {
  public static Alarm technical(String protocol, String code, String display) {
    return new Alarm(
        DeviceCode.of(protocol, code, display, "").saying("technical"), Priority.UNSTATED);
  }

  public static Alarm physiological(String protocol, String code, String display) {
    return new Alarm(
        DeviceCode.of(protocol, code, display, "").saying("physiological"), Priority.UNSTATED);
  }

  /** The one code for a sensor that is off the patient or unplugged, whatever the protocol. */
  public static Alarm sensorOff(Signal sensor) {
    return technical("pulsegate", "sensor-off", "Sensor off the patient or unplugged")
        .at(sensor.id());
  }

  public Alarm at(String position) {
    return new Alarm(code.at(position), priority);
  }

  public Alarm with(Priority other) {
    return new Alarm(code, other);
  }

  /** The channel whose readings are this alarm's changes. */
  public Channel channel() {
    return new Channel(Signal.ALARM, Channel.SPOT, 1, 0, code, false);
  }
}
