package org.pulsegate.server.boot;

import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;
import org.pulsegate.computation.Methods;
import org.pulsegate.computation.alerts.Rules;
import org.pulsegate.computation.analysis.Setting;
import org.pulsegate.computation.analysis.Settings;
import org.pulsegate.server.config.AccessSettings;
import org.pulsegate.server.config.DeliverySettings;
import org.pulsegate.server.config.FhirSettings;
import org.pulsegate.server.config.Hl7Settings;
import org.pulsegate.server.config.StaySettings;
import org.pulsegate.server.config.SummarySettings;
import org.pulsegate.server.delivery.ehr.EhrRoute;
import org.pulsegate.server.operations.RetentionJob;
import org.pulsegate.server.verification.ChainSealer;

/** The list of all settings that a site can make. A new setting is registered here. */
public final class SiteSettings {
  private SiteSettings() {}

  /** Every setting, at its default value. */
  public static Settings defaults() {
    return new Settings(
        Stream.of(
                Methods.defaults().known(),
                Hl7Settings.ALL,
                Rules.SETTINGS,
                DeliverySettings.ALL,
                EhrRoute.SETTINGS,
                AccessSettings.ALL,
                ChainSealer.SETTINGS,
                FhirSettings.ALL,
                StaySettings.ALL,
                SummarySettings.ALL,
                List.of(RetentionJob.SAMPLE_DAYS))
            .flatMap(List::stream)
            .sorted(Comparator.comparing(Setting::key))
            .toList());
  }
}
