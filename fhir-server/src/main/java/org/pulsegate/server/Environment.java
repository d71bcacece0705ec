package org.pulsegate.server;

import java.time.ZoneId;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.pulsegate.computation.Methods;
import org.pulsegate.computation.analysis.Setting;
import org.pulsegate.computation.analysis.Settings;
import org.pulsegate.server.hl7.Hl7Settings;

/** What the launcher tells the server. As in WildFly's own files, {@code -Denv.NAME} overrides. */
public final class Environment {
  /** The SHA-256 of the token, in hexadecimal. The server never sees the token's file. */
  public static final String TOKEN_SHA256 = "PULSEGATE_TOKEN_SHA256";

  /** The site's settings, as {@code key=value} joined by semicolons. */
  public static final String SETTINGS = "PULSEGATE_SETTINGS";

  public static final Setting FHIR_ZONE =
      new Setting(
          "fhir.zone",
          "UTC",
          "a zone such as Europe/Dublin",
          text -> ZoneId.of(text).getId(),
          "The zone of FHIR dates that have none, in searches and in resources. A change has"
              + " everything indexed again at the next start.");

  private Environment() {}

  /** Every setting that a site can make, at its default. */
  public static Settings defaults() {
    return new Settings(
        Stream.of(Methods.defaults().known(), Hl7Settings.ALL, List.of(FHIR_ZONE))
            .flatMap(List::stream)
            .sorted(Comparator.comparing(Setting::key))
            .toList());
  }

  public static Settings siteSettings() {
    return defaults().with(get(SETTINGS));
  }

  static String get(String name) {
    return System.getProperty("env." + name, Objects.requireNonNullElse(System.getenv(name), ""));
  }
}
