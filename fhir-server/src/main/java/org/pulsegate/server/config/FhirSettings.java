package org.pulsegate.server.config;

import java.time.ZoneId;
import java.util.List;
import org.pulsegate.computation.analysis.Setting;
import org.pulsegate.computation.analysis.Settings;

/** The site's settings for the FHIR API. */
public record FhirSettings(Settings site) {
  public static final Setting ZONE =
      new Setting(
          "fhir.zone",
          "UTC",
          "a zone such as Europe/Dublin",
          text -> ZoneId.of(text).getId(),
          "The zone of FHIR dates that have none, in searches and in resources. A change has"
              + " everything indexed again at the next start.");

  public static final Setting SEARCH_S =
      Setting.whole(
          "fhir.search-s",
          30,
          1,
          3600,
          "How long one FHIR search may take. Those of one Bundle have four times that together.");

  public static final List<Setting> ALL = List.of(ZONE, SEARCH_S);

  public ZoneId zone() {
    return ZoneId.of(site.text(ZONE));
  }

  public int searchS() {
    return site.whole(SEARCH_S);
  }
}
