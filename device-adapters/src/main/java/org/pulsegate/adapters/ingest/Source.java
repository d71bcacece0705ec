package org.pulsegate.adapters.ingest;

import java.util.Objects;

/**
 * The device that samples come from.
 *
 * @param name unique at the site, and the same from run to run
 * @param simulated whether the samples are test data
 * @param software the agent and the driver that read it, with their version; may be empty
 * @param serial empty, like the firmware, unless the device has given it
 */
public record Source(
    String name,
    String manufacturer,
    String model,
    boolean simulated,
    String serial,
    String firmware,
    String software) {
  /** This release. */
  public static final String RELEASE =
      "pulsegate "
          + Objects.requireNonNullElse(
              Source.class.getPackage().getImplementationVersion(), "unreleased");

  public Source {
    Ids.device(name);
  }

  public Source(String name, String manufacturer, String model, boolean simulated) {
    this(name, manufacturer, model, simulated, "", "");
  }

  public Source(
      String name,
      String manufacturer,
      String model,
      boolean simulated,
      String serial,
      String firmware) {
    this(name, manufacturer, model, simulated, serial, firmware, "");
  }

  /**
   * Each recording is a device of its own, but those with one serial number and firmware share this
   * key. For any other device it is the id.
   */
  public static String sensorKey(String deviceId, String serial, String firmware) {
    return serial.isEmpty() || !deviceId.startsWith(Ids.RESERVED_PREFIX + Upload.NAME_PREFIX)
        ? deviceId
        : serial + "\n" + firmware;
  }

  public Source readBy(String otherSoftware) {
    return new Source(name, manufacturer, model, simulated, serial, firmware, otherSoftware);
  }

  public String deviceId() {
    return Ids.RESERVED_PREFIX + name;
  }

  public Source with(boolean isSimulated, String otherSerial, String otherFirmware) {
    return new Source(name, manufacturer, model, isSimulated, otherSerial, otherFirmware, software);
  }
}
