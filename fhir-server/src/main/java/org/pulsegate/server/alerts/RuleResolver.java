package org.pulsegate.server.alerts;

import jakarta.annotation.PostConstruct;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;
import org.pulsegate.adapters.ingest.Bed;
import org.pulsegate.computation.alerts.Rules;
import org.pulsegate.computation.analysis.Settings;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.association.AdmissionRepository;
import org.pulsegate.persistence.association.Association;
import org.pulsegate.persistence.samples.ChunkRepository;
import org.pulsegate.server.association.AttributedPeriod;
import org.pulsegate.server.association.AttributionService;
import org.pulsegate.server.association.PatientSettingsService;

/** Looks up a patient's ward and settings, and gives the {@link RuleSet} for them. */
@ApplicationScoped
public class RuleResolver {
  private static final int MOST_CACHED = 2000;

  private record CacheKey(String ward, Map<String, String> patientSettings) {}

  @Inject private PatientSettingsService patientSettings;
  @Inject private AttributionService attributions;
  @Inject private AdmissionRepository admissions;
  @Inject private ChunkRepository chunks;
  @Inject private Settings site;

  private boolean differByWard;
  private final Map<CacheKey, RuleSet> cache = new ConcurrentHashMap<>();

  @PostConstruct
  void configure() {
    differByWard = Rules.differByWard(site);
  }

  public RuleSet of(Association association) {
    return of(association.patientId(), bed(association));
  }

  /** Without a patient or a bed, the patient's or the ward's overrides do not apply. */
  public RuleSet of(@Nullable String patientId, @Nullable String bed) {
    if (cache.size() > MOST_CACHED) {
      cache.clear();
    }
    return cache.computeIfAbsent(
        new CacheKey(
            bed == null ? "" : Bed.parse(bed).unit(),
            patientId == null ? Map.of() : patientSettings.values(patientId)),
        key -> RuleSet.of(site, key.ward(), key.patientSettings()));
  }

  /** The longest break in monitoring that an active alert outlasts. */
  public long transferGapUs() {
    return site.whole(Rules.TRANSFER_GAP) * 60L * Span.SECOND_US;
  }

  RuleSet.Paths paths(Association association) {
    Set<Signal> signals = chunks.signalsWithin(association.deviceId(), association.span());
    return of(association).paths(signals);
  }

  private @Nullable String bed(Association association) {
    return !differByWard
        ? null
        : Optional.of(attributions.current(association.deviceId()))
            .filter(now -> association.patientId().equals(now.patientId()))
            .map(AttributedPeriod::bed)
            .or(() -> admissions.bedOf(association.patientId()))
            .orElse(null);
  }
}
