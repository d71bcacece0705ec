package org.pulsegate.server.derivation;

import jakarta.annotation.PostConstruct;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.transaction.Transactional;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.function.LongConsumer;
import java.util.stream.Collectors;
import org.pulsegate.computation.Derivation;
import org.pulsegate.computation.Methods;
import org.pulsegate.computation.analysis.Setting;
import org.pulsegate.computation.analysis.Settings;
import org.pulsegate.computation.analysis.Ticks;
import org.pulsegate.computation.oximetry.Erasure;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.association.Association;
import org.pulsegate.persistence.association.AssociationRepository;
import org.pulsegate.persistence.db.DatabaseClock;
import org.pulsegate.persistence.derivation.DerivationCursor;
import org.pulsegate.persistence.derivation.DerivationLog;
import org.pulsegate.persistence.derivation.DerivationQueue;
import org.pulsegate.persistence.derivation.EntryRepository;
import org.pulsegate.persistence.ingest.SpoolRepository;
import org.pulsegate.persistence.retention.ErasureRepository;
import org.pulsegate.persistence.samples.ChunkRepository;
import org.pulsegate.server.alerts.AlertService;
import org.pulsegate.server.alerts.ResultAlertEvaluator;
import org.pulsegate.server.alerts.ResultAlertReviewer;
import org.pulsegate.server.association.PatientSettingsService;
import org.pulsegate.server.store.ResourceRegistrar;
import org.pulsegate.server.store.ResultPublisher;
import org.pulsegate.server.support.IngestUptime;

/**
 * One turn of a worker: results, their Provenance and the cursor are written in one transaction.
 */
@ApplicationScoped
class DerivationWorker {
  /** Half an hour. A long backlog is worked off in turns, so that live beds do not wait for it. */
  private static final int TICKS_PER_TURN = 180;

  /**
   * After this long without a batch, a device counts as silent, and its last slots are published.
   */
  private static final long SILENCE_US = 15 * Span.SECOND_US;

  /** How often results follow a backlog that is being filled in. */
  private static final long BACKLOG_POLL_US = 3 * Span.SECOND_US;

  @Inject private Settings site;
  @Inject private DatabaseClock clock;
  @Inject private DerivationQueue queue;
  @Inject private AssociationRepository associations;
  @Inject private ChunkRepository chunks;
  @Inject private EntryRepository entries;
  @Inject private ResultPublisher publisher;
  @Inject private PatientSettingsService tuning;
  @Inject private ErasureRepository erasures;
  @Inject private DerivationLog derivations;
  @Inject private ResultAlertReviewer review;
  @Inject private ResultAlertEvaluator watch;
  @Inject private AlertService alerts;
  @Inject private SpoolRepository spools;
  @Inject private IngestUptime uptime;

  private Settings methodSettings;
  private final Map<Long, Warm> warm = new ConcurrentHashMap<>();

  /** A derivation kept between turns. It is valid only if no other worker has had a turn since. */
  private final class Warm {
    final String settings;
    final StoredEpisode episode;
    final Derivation derivation;
    long revision;
    long nextTick = -1;
    volatile long usedNs;

    Warm(Association association, Settings chosen) {
      settings = chosen.toString();
      episode =
          new StoredEpisode(
              chunks,
              association,
              chosen,
              publisher.archive(ResourceRegistrar.attribution(association)));
      derivation = episode.derivation();
    }
  }

  @PostConstruct
  void configure() {
    methodSettings = ofMethods(Methods.defaults(), site.under(""));
  }

  /** Derives for one association, whose id it reports first. Gives false if none has work. */
  @Transactional
  boolean takeTurn(LongConsumer claimed) {
    long nowUs = clock.nowUs();
    long upSinceUs = uptime.sinceUs(nowUs);
    DerivationCursor cursor = queue.claim(nowUs).orElse(null);
    if (cursor == null) {
      return false;
    }
    claimed.accept(cursor.associationId());
    DerivationQueue.Changes changes = queue.takeChanges(cursor.associationId());
    Association association = associations.get(cursor.associationId());
    long originUs = association.span().startUs();
    // While this server was down, agents could not send; they get time to catch up first.
    long silentFromUs = Math.max(association.arrivedUs(), upSinceUs) + SILENCE_US;
    if (association.isRetired()) {
      warm.remove(association.id());
      retractFrom(association, 0);
      alerts.retractBeyond(association);
      cursor.advance(0, new DerivationCursor.Alarm(Long.MAX_VALUE, Long.MAX_VALUE, null), nowUs);
      return true;
    }
    Warm state = warmUp(cursor, association);
    if (changes.samplesUs() != Long.MAX_VALUE) {
      state.derivation.forgetFrom(changes.samplesUs() - originUs);
      resume(cursor, association, changes);
    }
    long from = firstTick(cursor, changes, originUs);
    long all = state.derivation.ticksFor(association.span().endUs() - originUs);
    if (changes.cutUs() != Long.MAX_VALUE) {
      // Results whose samples have been erased cannot be derived again, only taken back.
      long cutTick = Ticks.at(changes.cutUs() - originUs);
      retractFrom(association, cursor.floorTick() > cutTick ? cutTick : all);
    }
    long ready =
        association.isClosed()
            ? all
            : Math.min(
                all, Ticks.firstReading(watermarkUs(association, nowUs, silentFromUs) - originUs));
    // Results over a gap that is about to be filled would be wrong until they were amended.
    OptionalLong gapUs = spools.gapUs(association, upSinceUs);
    if (gapUs.isPresent()) {
      ready =
          Math.min(
              ready, Ticks.firstReading(gapUs.getAsLong() - SpoolRepository.SKEW_US - originUs));
    }
    long to = Math.max(from, Math.min(ready, from + TICKS_PER_TURN));
    List<Derivation.Step> steps = to > from ? derive(state, association, from, to) : List.of();
    // Alerts come last, since their lock keeps the bed's newest readings from being watched.
    if (changes.cutUs() != Long.MAX_VALUE) {
      alerts.retractBeyond(association);
    }
    if (!steps.isEmpty()) {
      review.review(
          association, from, to, state.derivation.episode()::cuffs, to >= ready && gapUs.isEmpty());
      watch.watch(association, steps, state.derivation.episode()::cuffs, to >= all);
    }
    long wakeUs = originUs + Ticks.readsUntilUs(to);
    Long dueUs = null;
    if (to < ready) {
      dueUs = nowUs;
    } else if (to < all) {
      dueUs =
          gapUs.isPresent()
              ? nowUs + BACKLOG_POLL_US
              : Math.max(
                  silentFromUs, association.arrivedUs() + wakeUs - association.span().endUs());
    }
    boolean polled = gapUs.isPresent() && dueUs != null;
    cursor.advance(
        to,
        new DerivationCursor.Alarm(
            wakeUs - Ticks.LENGTH_US, polled ? Long.MAX_VALUE : wakeUs, dueUs),
        nowUs);
    erasures.carryOut(association, cursor, Erasure.SIGNALS, nowUs);
    state.revision = cursor.revision();
    state.usedNs = System.nanoTime();
    if (dueUs != null) {
      warm.put(association.id(), state);
    }
    return true;
  }

  private static long firstTick(
      DerivationCursor cursor, DerivationQueue.Changes changes, long originUs) {
    return changes.anyUs() == Long.MAX_VALUE
        ? cursor.nextTick()
        : Math.max(
            cursor.floorTick(),
            Math.min(cursor.nextTick(), Ticks.firstReading(changes.anyUs() - originUs)));
  }

  /**
   * A device may have been cut off when its oldest month expired, with the cursor running on by the
   * clock. What its spool then brings must still give results.
   */
  private static void resume(
      DerivationCursor cursor, Association association, DerivationQueue.Changes changes) {
    Long resumeUs = cursor.resumeUs();
    if (resumeUs != null
        && association.span().endUs() > resumeUs
        && changes.cutUs() == Long.MAX_VALUE) {
      cursor.resume(
          Ticks.firstReading(
              Math.max(resumeUs, changes.samplesUs()) - association.span().startUs()));
    }
  }

  /** Lets go of what was kept for associations that another node has taken over. */
  void forgetIdle() {
    warm.values()
        .removeIf(state -> System.nanoTime() - state.usedNs > TimeUnit.MINUTES.toNanos(10));
  }

  private void retractFrom(Association association, long tick) {
    publisher.retractFrom(ResourceRegistrar.attribution(association), tick);
    erasures.plan(association.id(), tick, Long.MAX_VALUE, List.of());
  }

  /**
   * Takes only those that a method reads, so that what is recorded with its results is all, and no
   * more.
   */
  private static Settings ofMethods(Settings base, Map<String, String> given) {
    return base.with(
        base.known().stream()
            .map(Setting::key)
            .filter(given::containsKey)
            .collect(Collectors.toMap(key -> key, given::get)));
  }

  private Warm warmUp(DerivationCursor cursor, Association association) {
    // The site's, then the patient's, then those given with a recording.
    Settings settings =
        ofMethods(
                methodSettings.with(
                    tuning.age(association.patientId(), association.span().startUs())),
                tuning.values(association.patientId()))
            .with(association.settings());
    Warm kept = warm.remove(association.id());
    if (kept == null
        || kept.revision != cursor.revision()
        || !kept.settings.equals(settings.toString())) {
      return new Warm(association, settings);
    }
    kept.episode.update(association);
    return kept;
  }

  private List<Derivation.Step> derive(Warm state, Association association, long from, long to) {
    long originUs = association.span().startUs();
    if (from != state.nextTick) {
      derivations.tune(association.id(), from, state.settings);
    }
    state.nextTick = to;
    List<Derivation.Step> steps = state.episode.derive(entries, from, to);
    publisher.publish(ResourceRegistrar.attribution(association), from, to, steps);
    List<ErasureRepository.Order> orders = new ArrayList<>();
    for (Derivation.Step step : steps) {
      step.results()
          .forEach(
              result ->
                  Erasure.dueUs(state.derivation.episode(), result)
                      .ifPresent(
                          dueUs ->
                              orders.add(
                                  new ErasureRepository.Order(
                                      step.tick(),
                                      result.span().shifted(originUs),
                                      originUs + dueUs))));
    }
    erasures.plan(association.id(), from, to, orders);
    return steps;
  }

  /** The time up to which no more samples are expected. It runs on by the clock during silence. */
  private static long watermarkUs(Association association, long nowUs, long silentFromUs) {
    return association.span().endUs()
        + (nowUs >= silentFromUs ? nowUs - association.arrivedUs() : 0);
  }
}
