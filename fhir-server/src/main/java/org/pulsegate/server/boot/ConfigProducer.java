package org.pulsegate.server.boot;

import jakarta.enterprise.context.Dependent;
import jakarta.enterprise.inject.Produces;
import jakarta.inject.Singleton;
import java.nio.file.Path;
import org.pulsegate.computation.analysis.Settings;
import org.pulsegate.server.config.AccessSettings;
import org.pulsegate.server.config.DeliverySettings;
import org.pulsegate.server.config.FhirSettings;
import org.pulsegate.server.config.Hl7Settings;
import org.pulsegate.server.config.NodeConfig;
import org.pulsegate.server.config.StaySettings;
import org.pulsegate.server.config.SummarySettings;
import org.pulsegate.server.fhir.search.SearchIndexer;

/** Reads the environment once, so that every other class has its settings injected. */
@Dependent
class ConfigProducer {
  @Produces
  @Singleton
  Settings site() {
    return SiteSettings.defaults().with(Environment.get(Environment.SETTINGS));
  }

  @Produces
  @Singleton
  NodeConfig node() {
    return new NodeConfig(
        Path.of(Environment.get(Environment.DATA)), Environment.get(Environment.TOKEN_SHA256));
  }

  @Produces
  AccessSettings access(Settings site) {
    return new AccessSettings(site);
  }

  @Produces
  DeliverySettings delivery(Settings site) {
    return new DeliverySettings(site);
  }

  @Produces
  FhirSettings fhir(Settings site) {
    return new FhirSettings(site);
  }

  @Produces
  SearchIndexer indexer(FhirSettings fhir) {
    return new SearchIndexer(fhir.zone());
  }

  @Produces
  Hl7Settings hl7(Settings site) {
    return new Hl7Settings(site);
  }

  @Produces
  StaySettings stay(Settings site) {
    return new StaySettings(site);
  }

  @Produces
  SummarySettings summary(Settings site) {
    return new SummarySettings(site);
  }
}
