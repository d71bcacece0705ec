package org.pulsegate.server.alerts;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.util.Comparator;
import java.util.Date;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Reference;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.alerts.AlertRepository;
import org.pulsegate.persistence.alerts.AlertRepository.Audience;
import org.pulsegate.persistence.alerts.AlertRepository.Row;
import org.pulsegate.persistence.alerts.FindingRepository;
import org.pulsegate.persistence.alerts.FindingRepository.Finding;
import org.pulsegate.persistence.alerts.FindingRepository.Neighbour;
import org.pulsegate.persistence.association.AdmissionRepository;
import org.pulsegate.persistence.association.AssociationRepository;
import org.pulsegate.persistence.db.DatabaseClock;
import org.pulsegate.persistence.samples.DeviceClockRepository;
import org.pulsegate.server.fhir.format.Fhir;
import org.pulsegate.server.fhir.mapping.AlertMapper;
import org.pulsegate.server.stay.StayService;

/**
 * Makes one alert of the findings that several of a patient's sources give. Each source is
 * evaluated alone, at its own pace and by its own clock, so that none can hide or end what another
 * shows.
 */
@ApplicationScoped
class SharedAlertService {
  /** An end that moves by more than this is sent again. */
  private static final long NOTABLE_US = 60 * Span.SECOND_US;

  @Inject private AlertRepository alerts;
  @Inject private FindingRepository findings;
  @Inject private AssociationRepository associations;
  @Inject private AdmissionRepository admissions;
  @Inject private DeviceClockRepository clocks;
  @Inject private StayService stays;
  @Inject private RuleResolver ruleResolver;
  @Inject private SourceReader sources;
  @Inject private AlertWriter writer;
  @Inject private DatabaseClock clock;

  /** Locks the findings of a row's patient, and returns the row's own if it shares an alert. */
  Optional<Finding> lock(Row row) {
    if (!AlertKey.of(row).canBeShared()) {
      return Optional.empty();
    }
    String patientId = patientOf(row);
    findings.lock(patientId);
    Optional<Finding> finding = findings.find(row.id());
    String subjectId = finding.map(one -> survivorOf(parse(one))).orElse(patientId);
    if (subjectId.equals(patientId)) {
      return finding;
    }
    // After a correction, the alert's other findings are still guarded by the former patient's
    // lock.
    findings.lock(subjectId);
    return findings.find(row.id());
  }

  /** Returns the Observation that a row is, or would have been alone. */
  Observation alone(Row row, Optional<Finding> finding) {
    return finding.map(SharedAlertService::parse).orElseGet(() -> writer.read(row.id()));
  }

  /** Returns the alert that a finding belongs to, given that its audience has just been decided. */
  Optional<String> alertToJoin(Row row, Observation alone, long untilUs) {
    AlertKey key = AlertKey.of(row);
    if (!key.canBeShared() || !AlertMapper.word(alone, "kind").equals("physiological")) {
      return Optional.empty();
    }
    String patientId = patientOf(row);
    Long associationId = row.associationId();
    SharingPolicy policy = new SharingPolicy(ruleResolver.transferGapUs(), clock.nowUs());
    List<Neighbour> near =
        findings
            .neighbours(
                patientId, associationId, Math.min(row.startUs(), policy.nowUs()) - policy.gapUs())
            .stream()
            .filter(other -> AlertKey.of(other.row()).canBeShared())
            .toList();
    if (near.isEmpty()) {
      return Optional.empty();
    }
    RuleSet rules =
        associationId == null
            ? ruleResolver.of(patientId, admissions.bedOf(patientId).orElse(null))
            : ruleResolver.of(associations.get(associationId));
    long lagUs = associationId == null ? 0 : clocks.lagUs(associationId);
    return policy
        .choose(
            row,
            untilUs,
            lagUs,
            near.stream()
                .filter(
                    other ->
                        rules.meanTheSame(key, AlertKey.of(other.row()))
                            && isSameStay(row, other)
                            && isAbout(patientId, isSimulated(alone), other)
                            && !isStale(other, rules, row.startUs() + lagUs))
                .toList())
        .map(other -> share(other.row()));
  }

  /** Lists a finding, so that others can join its alert, and returns the alert's id. */
  String share(Row row) {
    return findings
        .find(row.id())
        .map(Finding::alertId)
        .orElseGet(
            () -> {
              findings.put(row.id(), row.id(), Fhir.json(writer.read(row.id())));
              return row.id();
            });
  }

  /**
   * Stores a finding of a shared alert, and the alert as that leaves it.
   *
   * @param deciding whether the finding's audience has only now been decided
   */
  Row save(String alertId, Row given, Observation alone, boolean deciding, long untilUs) {
    List<Finding> others =
        findings.of(alertId).stream().filter(one -> !one.row().id().equals(given.id())).toList();
    List<Row> decided =
        others.stream()
            .map(Finding::row)
            .filter(one -> one.audience() != Audience.UNDECIDED)
            .toList();
    Row row =
        deciding && SharingPolicy.waits(given, untilUs, decided)
            ? given.to(Audience.UNDECIDED)
            : given;
    alerts.put(row);
    AlertMapper.update(alone, row);
    findings.put(row.id(), alertId, Fhir.json(alone));

    SharedAlert shared =
        new SharedAlert(
            alertId,
            Stream.concat(
                    others.stream().map(one -> new SharedAlert.Part(one.row(), parse(one))),
                    Stream.of(new SharedAlert.Part(row, alone)))
                .filter(
                    part ->
                        part.row().audience() != Audience.UNDECIDED && !isRetracted(part.alone()))
                .sorted(Comparator.comparingLong(part -> part.row().startUs()))
                .toList());
    Observation alert = writer.read(alertId);
    if (shared.parts().stream().anyMatch(SharedAlert.Part::hasEvidence)) {
      if (deciding && row.isOpen() && alone.hasDevice()) {
        // Whoever follows only this device, or its unit, has yet to hear of the alert.
        alert.setDevice(alone.getDevice());
      }
      // A finding may still name a patient who has since been merged into another.
      publish(
          shared, alert.copy().setSubject(new Reference("Patient/" + survivorOf(alert))), alert);
    } else if (isRetracted(alone)) {
      retract(alert, row, alone, others);
    }
    return row;
  }

  private void publish(SharedAlert shared, Observation alert, Observation stored) {
    Date endBefore = stored.getEffectivePeriod().getEnd();
    boolean sameSubject = alert.getSubject().equalsDeep(stored.getSubject());
    shared.describe(alert);
    Row whole = shared.row();
    boolean notable =
        !sameSubject
            || (endBefore == null
                ? !whole.isOpen()
                : whole.endUs() > Span.micros(endBefore.toInstant()) + NOTABLE_US);
    if (writer.put(alert) && whole.audience() == Audience.SUBSCRIBERS) {
      writer.announce(
          shared.id(), notable ? AlertWriter.Told.EVERYBODY : AlertWriter.Told.NEWCOMERS);
    }
  }

  /**
   * What only carried the alert on goes with it. Those samples are watched again, and may raise
   * their own.
   */
  private void retract(Observation alert, Row row, Observation alone, List<Finding> others) {
    String id = alert.getIdPart();
    alert.setStatus(Observation.ObservationStatus.ENTEREDINERROR).setNote(alone.getNote());
    AlertMapper.update(alert, row);
    alert.setId(id);
    writer.put(alert);
    writer.announce(
        id,
        row.audience() == Audience.SUBSCRIBERS
            ? AlertWriter.Told.EVERYBODY
            : AlertWriter.Told.NOBODY);
    for (Finding other : others) {
      alerts.remove(other.row().id());
      Optional.ofNullable(other.row().associationId())
          .ifPresent(associationId -> alerts.watch(associationId, other.row().startUs(), 0));
    }
  }

  /** A discharge and a new admission can lie within the gap that an alert outlasts. */
  private boolean isSameStay(Row row, Neighbour other) {
    Long own = row.associationId();
    Long others = other.row().associationId();
    return own == null
        || others == null
        || !other.left()
        || stays.of(associations.get(own)).has(others);
  }

  /**
   * A sensor may have been off for hours while its device went on sending. The time is by our
   * clock.
   */
  private boolean isStale(Neighbour other, RuleSet rules, long atUs) {
    Long associationId = other.row().associationId();
    return associationId != null
        && rules
            .continuing(AlertKey.of(other.row()))
            .filter(
                rule ->
                    sources.isStale(
                        associations.get(associationId),
                        rule,
                        other.row().startUs(),
                        atUs - other.lagUs(),
                        ruleResolver.transferGapUs()))
            .isPresent();
  }

  /**
   * An association that was given to this patient may still have its former patient's alerts. With
   * no association, only the label tells whether a finding is simulated.
   */
  private boolean isAbout(String patientId, boolean simulated, Neighbour other) {
    Observation alert = writer.read(other.alertId());
    return isSimulated(alert) == simulated
        && survivorOf(alert).equals(admissions.survivor(patientId));
  }

  private String survivorOf(Observation alert) {
    return admissions.survivor(alert.getSubject().getReferenceElement().getIdPart());
  }

  private static boolean isSimulated(Observation alert) {
    return alert.hasMeta()
        && alert.getMeta().getSecurity(Fhir.TEST_DATA.system(), Fhir.TEST_DATA.code()) != null;
  }

  private String patientOf(Row row) {
    Long associationId = row.associationId();
    return associationId == null
        ? admissions.survivor(AlertKey.of(row).patientId().orElseThrow())
        : associations.get(associationId).patientId();
  }

  private static boolean isRetracted(Observation alone) {
    return alone.getStatus() == Observation.ObservationStatus.ENTEREDINERROR;
  }

  private static Observation parse(Finding finding) {
    return Fhir.CONTEXT.newJsonParser().parseResource(Observation.class, finding.body());
  }
}
