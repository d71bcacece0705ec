package org.pulsegate.server.alerts;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.transaction.Transactional;
import java.time.Duration;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.function.LongConsumer;
import java.util.stream.Collectors;
import org.pulsegate.computation.alerts.Point;
import org.pulsegate.computation.alerts.Rule;
import org.pulsegate.computation.alerts.Spell;
import org.pulsegate.computation.signal.Chunk;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.alerts.AlertRepository;
import org.pulsegate.persistence.alerts.StayWatchQueue;
import org.pulsegate.persistence.association.Association;
import org.pulsegate.persistence.association.AssociationRepository;
import org.pulsegate.persistence.db.DatabaseClock;
import org.pulsegate.persistence.ingest.SpoolRepository;
import org.pulsegate.persistence.samples.ChunkRepository;
import org.pulsegate.persistence.samples.DeviceClockRepository;
import org.pulsegate.server.support.IngestUptime;

/** Evaluates the rules on a device's own readings as soon as they are stored. */
@ApplicationScoped
public class SampleAlertEvaluator {
  /** A long backlog is evaluated in turns of this length, so that live beds do not wait for it. */
  private static final long TURN_US = 1800 * Span.SECOND_US;

  /** The pause between evaluations of a device whose agent is still sending its backlog. */
  private static final long BACKLOG_PAUSE_US = Span.SECOND_US;

  /** Samples dated this far beyond the device's clock were sent before that clock was set back. */
  private static final long SET_BACK_US = 30 * Span.SECOND_US;

  @Inject private AlertRepository alerts;
  @Inject private AssociationRepository associations;
  @Inject private ChunkRepository chunks;
  @Inject private SpoolRepository spools;
  @Inject private StayWatchQueue stayQueue;
  @Inject private DeviceClockRepository clocks;
  @Inject private RuleResolver ruleResolver;
  @Inject private DeviceAlarmForwarder alarms;
  @Inject private SampleAlertReviewer reviewer;
  @Inject private AlertService alertService;
  @Inject private AlertMover mover;
  @Inject private DatabaseClock clock;
  @Inject private IngestUptime uptime;

  /**
   * Evaluates one association's new samples, after reporting its id. Returns false if no
   * association has any.
   */
  @Transactional
  public boolean takeTurn(LongConsumer claimed) {
    Optional<Long> id = alerts.claim();
    id.ifPresent(claimed::accept);
    List<Long> changesUs = id.map(alerts::take).orElse(List.of());
    if (!changesUs.isEmpty()) {
      Association association = associations.get(id.orElseThrow());
      mover.follow(association);
      watch(association, changesUs);
    }
    return id.isPresent();
  }

  /** Returns a prefilter for the rules as they are now. */
  public AlertPrefilter prefilter(Association association) {
    return new AlertPrefilter(ruleResolver.paths(association));
  }

  /**
   * History is evaluated in order, once it has no gap. Live samples beyond a gap do not wait for
   * that.
   */
  private void watch(Association association, List<Long> changesUs) {
    long fromUs = Math.max(changesUs.get(0), association.span().startUs());
    long endUs = association.span().endUs();
    if (association.isRetired() || fromUs >= endUs) {
      return;
    }
    long nowUs = clock.nowUs();
    RuleSet.Paths paths = ruleResolver.paths(association);
    OptionalLong gapUs = spools.gapUs(association, uptime.sinceUs(nowUs));
    long historyUntilUs = gapUs.orElse(fromUs + TURN_US) + SpoolRepository.SKEW_US;
    changesUs.stream()
        .filter(us -> us > historyUntilUs && us < endUs)
        .findFirst()
        .filter(us -> !association.isClosed() && alertService.isRecent(association.id(), endUs))
        .ifPresent(us -> watchAhead(association, paths, historyUntilUs, new Span(us, endUs)));
    if (gapUs.isPresent()) {
      alerts.watch(
          association.id(),
          Math.min(fromUs, gapUs.getAsLong() - SpoolRepository.SKEW_US),
          BACKLOG_PAUSE_US);
      return;
    }
    long lagUs = endUs - fromUs > SET_BACK_US ? clocks.lagUs(association.id()) : 0;
    long shownUs = nowUs - lagUs;
    boolean setBack =
        lagUs >= 0 && !association.isClosed() && fromUs < shownUs && endUs - shownUs > SET_BACK_US;
    long untilUs = setBack ? shownUs + SpoolRepository.SKEW_US : endUs;
    // A turn must not end shortly before the present, because an alert that it left active would
    // page even if the next samples end it.
    Span span = new Span(fromUs, untilUs - fromUs <= 2 * TURN_US ? untilUs : fromUs + TURN_US);
    watchInOrder(association, paths, span, setBack);
    if (span.endUs() < untilUs) {
      alerts.watch(association.id(), span.endUs(), 0);
    }
  }

  private void watchInOrder(
      Association association, RuleSet.Paths paths, Span span, boolean setBack) {
    List<AlertRepository.Row> known = known(association, paths, span);
    if (reviewer.review(
        association,
        paths.readings(),
        span,
        known,
        (signal, sinceUs) ->
            DeviceReadings.points(
                signal, read(association, signal, new Span(sinceUs, span.endUs()))))) {
      known = known(association, paths, span);
    }
    follow(
        association,
        paths.readings(),
        span,
        known.stream().filter(row -> row.startUs() < span.endUs()).toList(),
        setBack);
    feedJointRules(association, paths, span);
    if (paths.signals().contains(Signal.ALARM) || span.startUs() == association.span().startUs()) {
      alarms.passOn(association, span, known);
    }
    if (association.isClosed() || known.stream().anyMatch(AlertRepository.Row::isOpen)) {
      alertService.conclude(
          association,
          key -> isEvaluatedHere(paths, key),
          span.endUs(),
          span.endUs() == association.span().endUs());
    }
  }

  /**
   * Evaluates live samples that lie beyond unevaluated history. They say nothing about an alert
   * that began in that history, so they neither end nor continue it.
   */
  private void watchAhead(
      Association association, RuleSet.Paths paths, long historyUntilUs, Span span) {
    List<AlertRepository.Row> all = known(association, paths, span);
    List<AlertRepository.Row> known =
        all.stream().filter(row -> row.startUs() > historyUntilUs).toList();
    // If the gap is short, an alert that has paged and is still active covers these samples.
    Set<AlertKey> active =
        all.stream()
            .filter(
                row ->
                    row.isOpen()
                        && row.startUs() <= historyUntilUs
                        && row.audience() == AlertRepository.Audience.SUBSCRIBERS)
            .map(AlertKey::of)
            .collect(Collectors.toSet());
    boolean shortGap = span.endUs() - historyUntilUs < Point.HOLD_US;
    follow(
        association,
        paths.readings().stream()
            .filter(rule -> !shortGap || !active.contains(AlertKey.of(rule)))
            .toList(),
        new Span(Math.max(span.startUs(), span.endUs() - Point.HOLD_US), span.endUs()),
        known,
        false);
    feedJointRules(
        association,
        paths,
        new Span(Math.max(span.startUs(), span.endUs() - Point.HOLD_US), span.endUs()));
    if (paths.signals().contains(Signal.ALARM)) {
      alarms.passOnLatest(association, span, known, active);
      alerts.of(association.id(), Spell.OPEN).stream()
          .filter(
              row ->
                  row.startUs() > historyUntilUs
                      && row.audience() == AlertRepository.Audience.UNDECIDED)
          .forEach(row -> alertService.change(row, span.endUs(), alert -> {}));
    }
  }

  private List<AlertRepository.Row> known(Association association, RuleSet.Paths paths, Span span) {
    return alerts.of(
        association.id(),
        span.startUs() - paths.readings().stream().mapToLong(Rule::reachUs).max().orElse(0));
  }

  private void follow(
      Association association,
      List<Rule> rules,
      Span span,
      List<AlertRepository.Row> known,
      boolean setBack) {
    Map<String, List<Point>> read = new HashMap<>();
    for (Rule rule : rules) {
      alertService.follow(
          association,
          rule,
          span,
          known,
          (series, sinceUs) -> {
            Signal signal = DeviceReadings.signal(rule, series).orElseThrow();
            List<Point> points =
                read.computeIfAbsent(
                    signal.id() + " " + sinceUs,
                    key ->
                        DeviceReadings.points(
                            signal, read(association, signal, new Span(sinceUs, span.endUs()))));
            return setBack ? DeviceReadings.worst(rule, series, points) : points;
          });
    }
  }

  /**
   * Queues the patient if the readings meet a clause that another source may complete, or correct
   * one that did.
   */
  private void feedJointRules(Association association, RuleSet.Paths paths, Span span) {
    Map<Signal, List<Chunk>> read = new EnumMap<>(Signal.class);
    boolean met =
        paths.feedsJointRule(
            signal ->
                DeviceReadings.points(
                    signal,
                    read.computeIfAbsent(
                        signal,
                        key -> chunks.readAllRevisions(association.deviceId(), signal, span))));
    if (met && !associations.isRecording(association.id())) {
      boolean corrected =
          read.values().stream().flatMap(List::stream).anyMatch(chunk -> chunk.revision() > 0);
      stayQueue.add(
          association.patientId(),
          new StayWatchQueue.Changes(span.shifted(clocks.lagUs(association.id())), corrected),
          Duration.ZERO);
    }
  }

  private static boolean isEvaluatedHere(RuleSet.Paths paths, AlertKey key) {
    return key.isDeviceAlarm() || paths.readings().stream().map(AlertKey::of).anyMatch(key::equals);
  }

  private List<Chunk> read(Association association, Signal signal, Span wanted) {
    Span own = new Span(Math.max(wanted.startUs(), association.span().startUs()), wanted.endUs());
    return chunks.read(association.deviceId(), signal, own).stream()
        .flatMap(chunk -> chunk.within(own).stream())
        .toList();
  }
}
