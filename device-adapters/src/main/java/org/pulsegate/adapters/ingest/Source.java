package org.pulsegate.adapters.ingest;

/**
 * The device that samples come from.
 *
 * @param name unique at the site, and the same from run to run
 * @param simulated whether the samples are test data
 */
public record Source(String name, String manufacturer, String model, boolean simulated) {
  public Source {
    Ids.device(name);
  }

  public String deviceId() {
    return Ids.RESERVED_PREFIX + name;
  }
}
