package org.pulsegate.server.alerts;

import jakarta.annotation.PostConstruct;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;
import org.pulsegate.adapters.ingest.Bed;
import org.pulsegate.computation.alerts.Rule;
import org.pulsegate.computation.alerts.Rules;
import org.pulsegate.computation.alerts.Series;
import org.pulsegate.computation.analysis.Settings;
import org.pulsegate.computation.signal.Quantity;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.persistence.association.AdmissionRepository;
import org.pulsegate.persistence.association.Association;
import org.pulsegate.persistence.samples.ChunkRepository;
import org.pulsegate.server.association.AttributedPeriod;
import org.pulsegate.server.association.AttributionService;
import org.pulsegate.server.association.PatientSettingsService;

/** The rules of one association, sorted by what they are held against. */
@ApplicationScoped
class RuleResolver {
  /**
   * Ends the track on which a rule about blood pressure follows the cuff, apart from the arterial
   * line.
   */
  static final String CUFF = " cuff";

  private static final int MOST_PARSED = 2000;

  /** Ready-made rules on what can be estimated too, which leave estimates alone unless asked. */
  private static final Set<String> ON_MEASURED = Set.of("breathing", "pulse-missing");

  /** A device's own readings are watched as they come; all else as results are derived. */
  record Lanes(List<Rule> readings, List<Rule> results, Set<Signal> signals) {}

  private record Choice(String ward, Map<String, String> patients) {}

  @Inject private PatientSettingsService tuning;
  @Inject private AttributionService attributions;
  @Inject private AdmissionRepository admissions;
  @Inject private ChunkRepository chunks;

  @Inject private Settings site;
  private boolean differByWard;
  private final Map<Choice, List<Rule>> parsed = new ConcurrentHashMap<>();

  @PostConstruct
  void configure() {
    differByWard = Rules.differByWard(site);
  }

  /** For what is about no patient. */
  List<Rule> of(@Nullable String bed) {
    return rules(bed, Map.of());
  }

  List<Rule> of(Association association) {
    return rules(bed(association), tuning.values(association.patientId()));
  }

  /** For a patient who may have no device. */
  List<Rule> of(String patientId, @Nullable String bed) {
    return rules(bed, tuning.values(patientId));
  }

  boolean isOff(String name, Association association) {
    return Rules.isOff(name, site, ward(bed(association)), tuning.values(association.patientId()));
  }

  Lanes lanes(Association association) {
    Set<Signal> signals = chunks.signalsWithin(association.deviceId(), association.span());
    boolean pulseOnly = !signals.contains(Signal.HEART_RATE) && !signals.contains(Signal.ECG);
    Lanes lanes = new Lanes(new ArrayList<>(), new ArrayList<>(), signals);
    for (Rule given : of(association)) {
      Rule rule = pulseOnly ? PulseFallback.onPulse(given) : given;
      Series first = rule.clauses().get(0).series();
      if (!first.isGauge() || first.equals(Series.CALIBRATION_AGE)) {
        add(rule, lanes);
      }
      if (!first.isGauge()
          && rule.clauses().stream()
              .anyMatch(clause -> clause.series().quantity() == Quantity.BLOOD_PRESSURE)) {
        add(rule.with(rule.track() + CUFF, series -> series), lanes);
      }
    }
    return lanes;
  }

  private void add(Rule rule, Lanes lanes) {
    if (rule.clauses().stream()
        .allMatch(
            clause ->
                clause.windowUs() == 0
                    && DeviceReadings.signal(rule, clause.series())
                        .filter(lanes.signals()::contains)
                        .isPresent())) {
      lanes.readings().add(rule);
    } else if (!ON_MEASURED.contains(rule.name())
        || !rule.text().equals(site.find("alert." + rule.name()).fallback())
        || (rule.name().equals("breathing") && site.isOn(Rules.ON_ESTIMATES))) {
      lanes.results().add(rule);
    }
  }

  private @Nullable String bed(Association association) {
    return !differByWard
        ? null
        : Optional.of(attributions.present(association.deviceId()))
            .filter(now -> association.patientId().equals(now.patientId()))
            .map(AttributedPeriod::bed)
            .or(() -> admissions.bedOf(association.patientId()))
            .orElse(null);
  }

  private static String ward(@Nullable String bed) {
    return bed == null ? "" : Bed.parse(bed).unit();
  }

  private List<Rule> rules(@Nullable String bed, Map<String, String> patients) {
    if (parsed.size() > MOST_PARSED) {
      parsed.clear();
    }
    return parsed.computeIfAbsent(
        new Choice(ward(bed), patients),
        choice -> Rules.of(site, choice.ward(), choice.patients()));
  }
}
