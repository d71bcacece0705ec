package org.pulsegate.adapters.driver;

import org.pulsegate.computation.signal.DeviceCode;

/** What a device says about itself. What it has not said is empty. */
public record Identity(String model, String serial, String firmware) {
  public static final Identity UNKNOWN = new Identity("", "", "");

  public Identity {
    model = DeviceCode.plain(model);
    serial = DeviceCode.plain(serial);
    firmware = DeviceCode.plain(firmware);
  }

  /** This, with whatever a newer statement says in its place. */
  public Identity and(Identity newer) {
    return new Identity(
        newer.model.isEmpty() ? model : newer.model,
        newer.serial.isEmpty() ? serial : newer.serial,
        newer.firmware.isEmpty() ? firmware : newer.firmware);
  }
}
