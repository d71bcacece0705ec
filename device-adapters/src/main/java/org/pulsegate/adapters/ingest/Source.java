package org.pulsegate.adapters.ingest;

/**
 * The device that samples come from.
 *
 * @param name unique at the site, and the same from run to run
 * @param simulated whether the samples are test data
 * @param serial empty, like the firmware, unless the device has given it
 */
public record Source(
    String name,
    String manufacturer,
    String model,
    boolean simulated,
    String serial,
    String firmware) {
  public Source {
    Ids.device(name);
  }

  public Source(String name, String manufacturer, String model, boolean simulated) {
    this(name, manufacturer, model, simulated, "", "");
  }

  public String deviceId() {
    return Ids.RESERVED_PREFIX + name;
  }

  public Source with(boolean isSimulated, String otherSerial, String otherFirmware) {
    return new Source(name, manufacturer, model, isSimulated, otherSerial, otherFirmware);
  }
}
