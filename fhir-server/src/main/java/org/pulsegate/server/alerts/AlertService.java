package org.pulsegate.server.alerts;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.transaction.Transactional;
import java.util.List;
import java.util.Map;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Reference;
import org.jspecify.annotations.Nullable;
import org.pulsegate.adapters.recording.TextFiles;
import org.pulsegate.computation.alerts.Point;
import org.pulsegate.computation.alerts.Rule;
import org.pulsegate.computation.alerts.Series;
import org.pulsegate.computation.alerts.Spell;
import org.pulsegate.computation.analysis.Settings;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.alerts.AlertRepository;
import org.pulsegate.persistence.association.Association;
import org.pulsegate.persistence.association.AssociationRepository;
import org.pulsegate.persistence.db.DatabaseClock;
import org.pulsegate.persistence.samples.DeviceClockRepository;
import org.pulsegate.server.fhir.mapping.AlertMapper;
import org.pulsegate.server.fhir.search.ResourceType;
import org.pulsegate.server.store.ResourceReader;
import org.pulsegate.server.store.ResourceRegistrar;
import org.pulsegate.server.store.ResourceWriter;
import org.pulsegate.server.store.WriteListener;
import org.pulsegate.server.support.RequestException;

/**
 * Keeps each alert's row and Observation in step, and announces the versions that page. Callers of
 * the package's methods hold the lock of the association's alerts.
 */
@ApplicationScoped
public class AlertService {
  private static final String TYPE = ResourceType.OBSERVATION.type();

  @Inject private Settings site;
  @Inject private AlertRepository alerts;
  @Inject private AssociationRepository associations;
  @Inject private DeviceClockRepository clocks;
  @Inject private ResourceReader reader;
  @Inject private ResourceWriter writer;
  @Inject private WriteListener listener;
  @Inject private DatabaseClock clock;

  /**
   * Records that someone has seen an alert. With {@code end} it also ends the alert, for when no
   * data ever will.
   */
  @Transactional
  public void acknowledge(String id, Reference who, boolean end) {
    alerts.lock(
        alerts
            .find(id)
            .orElseThrow(() -> RequestException.notFound("the alert " + TextFiles.excerpt(id)))
            .associationId());
    AlertRepository.Row row =
        alerts.find(id).orElseThrow(() -> RequestException.notFound("the alert " + id));
    long nowUs = clock.nowUs();
    boolean ending = end && row.isOpen();
    change(
        ending ? row.ended(nowUs, nowUs) : row,
        row.startUs(),
        alert -> {
          AlertMapper.acknowledge(alert, who, nowUs);
          if (ending) {
            alert.addNote().setText("It was ended by " + who.getDisplay() + ", not by a reading.");
          }
        });
  }

  /** Retracts the alerts on samples that have turned out not to be the patient's. */
  public void retractBeyond(Association association) {
    alerts.lock(association.id());
    long fromUs = association.isRetired() ? Long.MIN_VALUE : association.span().endUs();
    for (AlertRepository.Row row : alerts.of(association.id(), fromUs)) {
      if (row.startUs() >= fromUs) {
        retract(row, alert -> {});
      }
    }
  }

  /** Marks an alert as entered in error, tells those who were told of it, and forgets it. */
  void retract(AlertRepository.Row row, Consumer<Observation> edit) {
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
    Map<Long, AlertRepository.Row> own =
        known.stream()
            .filter(row -> row.track().equals(given.track()))
            .collect(Collectors.toMap(AlertRepository.Row::startUs, row -> row));
    for (Spell spell :
        PulseFallback.changes(
            given,
            values,
            span.startUs(),
            own.values().stream()
                .map(row -> new Spell(row.startUs(), row.endUs(), row.settledUs(), List.of()))
                .toList())) {
      AlertRepository.Row old = own.get(spell.startUs());
      AlertRepository.Row next = spell.endUs() == spell.startUs() ? null : own.get(spell.endUs());
      if (old != null && next != null) {
        runInto(current(old), current(next));
        continue;
      }
      if (old != null) {
        change(current(old).ended(spell.endUs(), spell.settledUs()), span.endUs(), alert -> {});
        continue;
      }
      if (next != null && next.audience() == AlertRepository.Audience.SUBSCRIBERS) {
        backdate(current(next), spell.startUs());
        continue;
      }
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
                        new Span(Math.min(spell.startUs(), point.timeUs()), point.timeUs() + 1)));
      }
      raise(association.id(), AlertKey.of(rule), spell, alert, span.endUs());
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
        alert ->
            alert
                .setStatus(Observation.ObservationStatus.ENTEREDINERROR)
                .addNote()
                .setText("It is a part of Observation/" + next.id() + "."));
    alerts.remove(earlier.id());
    backdate(next, earlier.startUs());
  }

  /** Reads a row again, since this transaction may have changed it. */
  AlertRepository.Row current(AlertRepository.Row row) {
    return alerts.find(row.id()).orElse(row);
  }

  /**
   * Finishes the evaluation of some keys up to a time. Undecided alerts that are now known to be
   * recent page, and alerts that outlast a closed association end.
   */
  void conclude(Association association, Predicate<AlertKey> keys, long untilUs, boolean last) {
    for (AlertRepository.Row row :
        alerts.of(association.id(), Spell.OPEN).stream()
            .filter(one -> keys.test(AlertKey.of(one)))
            .toList()) {
      if (last && association.isClosed()) {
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
    String id = unusedId(key.alertId(associationId, spell.startUs()), spell.startUs());
    return save(
        new AlertRepository.Row(
            id,
            associationId,
            key.text(),
            spell.startUs(),
            spell.endUs(),
            spell.settledUs(),
            AlertRepository.Audience.UNDECIDED),
        alert,
        untilUs);
  }

  public AlertRepository.Row change(
      AlertRepository.Row row, long untilUs, Consumer<Observation> edit) {
    Observation alert = (Observation) reader.read(TYPE, row.id(), null).orElseThrow();
    edit.accept(alert);
    return save(row, alert, untilUs);
  }

  /** Whether what a device has dated at a time is recent enough to page, by its own clock. */
  boolean isRecent(@Nullable Long associationId, long timeUs) {
    return AudiencePolicy.isRecent(
        timeUs, clock.nowUs(), site, () -> associationId == null ? 0 : clocks.lagUs(associationId));
  }

  private AlertRepository.Row save(AlertRepository.Row given, Observation alert, long untilUs) {
    AlertRepository.Row row = given.to(audience(given, untilUs));
    alerts.put(row);
    AlertMapper.update(alert, row);
    if ((writer.put(alert, null).changed() || row.audience() != given.audience())
        && row.audience() == AlertRepository.Audience.SUBSCRIBERS) {
      listener.written(TYPE, List.of(row.id()), null);
    }
    return row;
  }

  /**
   * The id may belong to an alert that began at the same time and has since been retracted or
   * moved.
   */
  private String unusedId(String id, long startUs) {
    boolean taken =
        alerts
            .find(id)
            .map(row -> row.startUs() != startUs)
            .orElseGet(() -> reader.find(TYPE, id, null).isPresent());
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
