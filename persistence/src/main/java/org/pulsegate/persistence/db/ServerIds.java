package org.pulsegate.persistence.db;

import java.util.Optional;

/**
 * The ids of the resources that the server makes itself: results, alerts, devices and visits. They
 * start with a prefix that no client may use, so an id tells who wrote the resource.
 */
public final class ServerIds {
  public static final String PREFIX = "pg-";

  private ServerIds() {}

  public static String of(String name) {
    return PREFIX + name;
  }

  public static boolean isOne(String id) {
    return id.startsWith(PREFIX);
  }

  /** The id of one of the server's DeviceMetrics is its Device's id, a dot and a signal. */
  public static Optional<String> deviceOfMetric(String id) {
    int dot = id.indexOf('.');
    return isOne(id) && dot >= 0 ? Optional.of(id.substring(0, dot)) : Optional.empty();
  }

  /** SQL that holds where a column has such an id. */
  public static String in(String column) {
    return "starts_with(" + column + ", '" + PREFIX + "')";
  }

  /** SQL that holds where a column has a reference of some type to such an id. */
  public static String referredToIn(String column, String type) {
    return "starts_with(" + column + ", '" + type + "/" + PREFIX + "')";
  }
}
