package org.pulsegate.server.alerts;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.hl7.fhir.r4.model.Observation;
import org.jspecify.annotations.Nullable;
import org.pulsegate.computation.alerts.Point;
import org.pulsegate.computation.alerts.Rule;
import org.pulsegate.computation.alerts.Series;
import org.pulsegate.computation.alerts.Spell;
import org.pulsegate.computation.analysis.Settings;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.alerts.AlertRepository;
import org.pulsegate.persistence.alerts.FindingRepository;
import org.pulsegate.persistence.alerts.FindingRepository.Finding;
import org.pulsegate.persistence.alerts.StayWatchQueue;
import org.pulsegate.persistence.association.Association;
import org.pulsegate.persistence.association.AssociationRepository;
import org.pulsegate.persistence.db.DatabaseClock;
import org.pulsegate.persistence.samples.DeviceClockRepository;
import org.pulsegate.server.fhir.mapping.AlertMapper;
import org.pulsegate.server.store.ResourceRegistrar;

/**
 * Keeps each alert's row and Observation in step, and announces the versions that page. Callers of
 * the package's methods hold the lock of the association's alerts.
 */
@ApplicationScoped
public class AlertService {

  @Inject private Settings site;
  @Inject private AlertRepository alerts;
  @Inject private FindingRepository findings;
  @Inject private AssociationRepository associations;
  @Inject private DeviceClockRepository clocks;
  @Inject private StayWatchQueue stayQueue;
  @Inject private SharedAlertService shared;
  @Inject private AlertWriter writer;
  @Inject private DatabaseClock clock;

  /** Retracts the alerts on samples that have turned out not to be the patient's. */
  public void retractBeyond(Association association) {
    alerts.lock(association.id());
    long fromUs = association.isRetired() ? Long.MIN_VALUE : association.span().endUs();
    for (AlertRepository.Row row : alerts.of(association.id(), fromUs)) {
      if (row.startUs() >= fromUs) {
        retract(row, alert -> {});
      }
    }
    stayQueue.withdraw(
        association.patientId(),
        new Span(Math.max(fromUs, association.span().startUs()), clock.nowUs()));
  }

  /** Marks an alert as entered in error, tells those who were told of it, and forgets it. */
  void retract(AlertRepository.Row row, Consumer<Observation> edit) {
    shared.lock(row);
    if (!stands(row)) {
      return;
    }
    AlertRepository.Row decided =
        row.audience() == AlertRepository.Audience.UNDECIDED
            ? row.to(AlertRepository.Audience.NOBODY)
            : row;
    change(
        decided.isOpen() ? decided.ended(row.startUs(), row.startUs()) : decided,
        row.startUs(),
        edit.andThen(alert -> alert.setStatus(Observation.ObservationStatus.ENTEREDINERROR)));
    alerts.remove(row.id());
  }

  /** Walks a rule over a span of an association, and records what began and ended. */
  void follow(
      Association association,
      Rule given,
      Span span,
      List<AlertRepository.Row> known,
      BiFunction<Series, Long, List<Point>> values) {

    List<AlertRepository.Row> own =
        known.stream().filter(row -> row.track().equals(given.track())).toList();
    apply(
        PulseFallback.changes(
            given, values, span.startUs(), AlertEvidence.spells(own, given.track(), Spell.OPEN)),
        own,
        span.endUs(),
        spell -> {
          Rule rule =
              PulseFallback.asSeen(
                  given,
                  spell.evidence(),
                  series -> values.apply(series, span.startUs() - given.reachUs()));
          Observation alert =
              AlertMapper.of(
                  ResourceRegistrar.resultContext(association),
                  AlertMapper.of(rule, spell.evidence(), ""));
          for (int i = 0; i < spell.evidence().size(); i++) {
            Point point = spell.evidence().get(i);
            DeviceReadings.signal(rule, rule.clauses().get(i).series())
                .filter(signal -> point.source().isEmpty())
                .ifPresent(
                    signal ->
                        AlertMapper.cite(
                            alert,
                            association.deviceId(),
                            signal,
                            new Span(
                                Math.min(spell.startUs(), point.timeUs()), point.timeUs() + 1)));
          }
          raise(association.id(), AlertKey.of(rule), spell, alert, span.endUs());
        });
  }

  /**
   * Records what a walk has changed among the alerts of one key.
   *
   * @param raise stores one that is new
   */
  public void apply(
      List<Spell> changes, List<AlertRepository.Row> known, long untilUs, Consumer<Spell> raise) {
    Map<Long, AlertRepository.Row> own =
        known.stream()
            .collect(
                Collectors.toMap(
                    AlertRepository.Row::startUs,
                    row -> row,
                    (first, second) -> first.isOpen() ? first : second));
    for (Spell spell : changes) {
      AlertRepository.Row old = own.get(spell.startUs());
      AlertRepository.Row next = spell.endUs() == spell.startUs() ? null : own.get(spell.endUs());
      if (old != null && next != null) {
        runInto(current(old), current(next));
      } else if (old != null) {
        change(current(old).ended(spell.endUs(), spell.settledUs()), untilUs, alert -> {});
      } else if (next != null && next.audience() == AlertRepository.Audience.SUBSCRIBERS) {
        backdate(current(next), spell.startUs());
      } else {
        raise.accept(spell);
      }
    }
  }

  /** Moves an alert's start back, as late data require, instead of raising a second alert. */
  AlertRepository.Row backdate(AlertRepository.Row row, long startUs) {
    return change(row.from(startUs), row.startUs(), alert -> {});
  }

  /**
   * Ends an active alert that has reached the start of the next. If only the next one has paged,
   * the two are merged into it.
   */
  void runInto(AlertRepository.Row earlier, AlertRepository.Row next) {
    AlertRepository.Row ended = earlier.ended(next.startUs(), next.startUs());
    if (earlier.audience() != AlertRepository.Audience.UNDECIDED
        || next.audience() != AlertRepository.Audience.SUBSCRIBERS) {
      change(ended, next.startUs(), alert -> {});
      return;
    }
    change(
        ended.to(AlertRepository.Audience.NOBODY),
        next.startUs(),
        alert -> markAsPartOf(shared.lock(next).map(Finding::alertId).orElse(next.id()), alert));
    alerts.remove(earlier.id());
    backdate(next, earlier.startUs());
  }

  /** Retracting a finding also removes those that only carried its alert on, or were waiting to. */
  public boolean stands(AlertRepository.Row row) {
    return alerts.find(row.id()).isPresent();
  }

  /** Whether an undecided alert has waited so long for more data that it counts as active now. */
  public boolean isOverdue(AlertRepository.Row row) {
    return AudiencePolicy.isOverdue(
        clock.nowUs() - alerts.foundUs(row.id()), findings.find(row.id()).isPresent());
  }

  /** Reads a row again, since this transaction may have changed it. */
  AlertRepository.Row current(AlertRepository.Row row) {
    return alerts.find(row.id()).orElse(row);
  }

  /**
   * Finishes the evaluation of some keys up to a time. Undecided alerts that are now known to be
   * recent page, and alerts that outlast a closed association end, unless another device may yet
   * carry them on.
   */
  void conclude(Association association, Predicate<AlertKey> keys, long untilUs, boolean last) {
    for (AlertRepository.Row row :
        alerts.of(association.id(), Spell.OPEN).stream()
            .filter(one -> keys.test(AlertKey.of(one)))
            .toList()) {
      if (last
          && association.isClosed()
          && (!AlertKey.of(row).canBeShared() || associations.isRecording(association.id()))) {
        abandon(row, association);
      } else if (row.audience() == AlertRepository.Audience.UNDECIDED
          && audience(row, untilUs) != row.audience()) {
        change(row, untilUs, alert -> {});
      }
    }
  }

  public void abandon(AlertRepository.Row row, Association association) {
    end(
        row,
        association.span().endUs(),
        "It ended with the device's time on this patient, not by a normal reading.");
  }

  public void end(AlertRepository.Row row, long atUs, String why) {
    change(row.ended(atUs, atUs), atUs, alert -> alert.addNote().setText(why));
  }

  /** Stores a new alert. The data that have been evaluated for it reach to {@code untilUs}. */
  public AlertRepository.Row raise(
      @Nullable Long associationId, AlertKey key, Spell spell, Observation alert, long untilUs) {

    AlertRepository.Row row = newRow(associationId, key, spell, AlertRepository.Audience.UNDECIDED);
    return save(row, shared.lock(row), alert, untilUs);
  }

  /** Has an active alert go on at another device, whose readings then decide when it ends. */
  void carryOn(
      AlertRepository.Row row, Association next, AlertKey key, long fromUs, Observation alone) {
    shared.lock(row);
    shared.save(
        shared.share(row),
        newRow(
            next.id(), key, new Spell(fromUs, Spell.OPEN, Spell.OPEN, List.of()), row.audience()),
        alone,
        false,
        fromUs);
  }

  /** Stores a row, and edits the Observation that it is, or would have been alone. */
  public AlertRepository.Row change(
      AlertRepository.Row row, long untilUs, Consumer<Observation> edit) {
    Optional<Finding> finding = shared.lock(row);
    Observation alert = shared.alone(row, finding);
    edit.accept(alert);
    return save(row, finding, alert, untilUs);
  }

  /** As {@link #change}, for an active alert that must not page a second time. */
  public void restate(AlertRepository.Row row, Consumer<Observation> edit) {
    Optional<Finding> finding = shared.lock(row);
    Observation alert = shared.alone(row, finding);
    edit.accept(alert);
    if (finding.isPresent()) {
      shared.save(finding.get().alertId(), row, alert, false, row.startUs());
    } else {
      AlertMapper.update(alert, row);
      writer.put(alert);
    }
  }

  /** Keeps others from changing a row, given that the caller has the lock of its association. */
  public void lock(AlertRepository.Row row) {
    shared.lock(row);
  }

  /**
   * Edits the alert that a row is part of, and sends it to those who match it now for the first
   * time.
   */
  public void widen(AlertRepository.Row row, Consumer<Observation> edit) {
    String id = shared.lock(row).map(Finding::alertId).orElse(row.id());
    Observation alert = writer.read(id);
    edit.accept(alert);
    writer.put(alert);
    writer.announce(
        id,
        row.audience() == AlertRepository.Audience.SUBSCRIBERS
            ? AlertWriter.Told.NEWCOMERS
            : AlertWriter.Told.NOBODY);
  }

  /** Whether what a device has dated at a time is recent enough to page, by its own clock. */
  boolean isRecent(@Nullable Long associationId, long timeUs) {
    return AudiencePolicy.isRecent(
        timeUs, clock.nowUs(), site, () -> associationId == null ? 0 : clocks.lagUs(associationId));
  }

  private AlertRepository.Row save(
      AlertRepository.Row given, Optional<Finding> finding, Observation alert, long untilUs) {
    AlertRepository.Row row = given.to(audience(given, untilUs));
    boolean deciding = row.audience() != given.audience();
    if (finding.isPresent()) {
      return shared.save(finding.get().alertId(), row, alert, deciding, untilUs);
    }
    Optional<String> joined = deciding ? shared.alertToJoin(row, alert, untilUs) : Optional.empty();
    if (joined.isPresent()) {
      if (alert.hasId()) {
        // It was stored while it was undecided, and has been sent to nobody.
        Observation unsent = alert.copy();
        markAsPartOf(joined.get(), unsent);
        AlertMapper.update(
            unsent, row.ended(row.startUs(), row.startUs()).to(AlertRepository.Audience.NOBODY));
        writer.put(unsent);
      }
      return shared.save(joined.get(), row, alert, true, untilUs);
    }
    alerts.put(row);
    AlertMapper.update(alert, row);
    if ((writer.put(alert) || deciding) && row.audience() == AlertRepository.Audience.SUBSCRIBERS) {
      writer.announce(row.id(), AlertWriter.Told.EVERYBODY);
    }
    return row;
  }

  private static void markAsPartOf(String id, Observation alert) {
    alert
        .setStatus(Observation.ObservationStatus.ENTEREDINERROR)
        .addNote()
        .setText("It is a part of Observation/" + id + ".");
  }

  private AlertRepository.Row newRow(
      @Nullable Long associationId, AlertKey key, Spell spell, AlertRepository.Audience audience) {
    return new AlertRepository.Row(
        unusedId(key.alertId(associationId, spell.startUs()), spell.startUs()),
        associationId,
        key.text(),
        spell.startUs(),
        spell.endUs(),
        spell.settledUs(),
        audience);
  }

  /**
   * The id may belong to an alert that began at the same time and has since been retracted or
   * moved.
   */
  private String unusedId(String id, long startUs) {
    boolean taken =
        alerts.find(id).map(row -> row.startUs() != startUs).orElseGet(() -> writer.exists(id));
    return taken ? unusedId(AlertKey.nextAlertId(id), startUs) : id;
  }

  private AlertRepository.Audience audience(AlertRepository.Row row, long untilUs) {
    Long associationId = row.associationId();
    return AudiencePolicy.decide(
        row,
        untilUs,
        () -> associationId != null && associations.isRecording(associationId),
        timeUs -> isRecent(associationId, timeUs));
  }
}
