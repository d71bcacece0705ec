package org.pulsegate.server.derivation;

import jakarta.annotation.Resource;
import jakarta.enterprise.concurrent.ManagedThreadFactory;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.LongConsumer;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.alerts.AlertRepository;
import org.pulsegate.persistence.alerts.CuffQueue;
import org.pulsegate.persistence.alerts.StayWatchQueue;
import org.pulsegate.persistence.derivation.DerivationQueue;
import org.pulsegate.persistence.operations.DueTimes;
import org.pulsegate.server.alerts.SampleAlertEvaluator;
import org.pulsegate.server.alerts.entered.CuffAlertEvaluator;
import org.pulsegate.server.alerts.entered.StayAlertEvaluator;
import org.pulsegate.server.alerts.technical.TechnicalAlertMonitor;
import org.pulsegate.server.alerts.technical.TransferNotifier;
import org.pulsegate.server.support.PollingLoop;
import org.pulsegate.server.support.RetryPolicy;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Runs the background workers. One for each processor derives results, for whichever association
 * has waited longest. Alerts on a device's own readings have a worker to themselves, so they never
 * wait for a derivation.
 */
@ApplicationScoped
public class WorkerPool {
  private static final Logger LOG = LoggerFactory.getLogger(WorkerPool.class);
  private static final int MAX_WORKERS = 8;

  @Resource private ManagedThreadFactory threadFactory;
  @Inject private DerivationWorker derivationWorker;
  @Inject private DerivationQueue queue;
  @Inject private SampleAlertEvaluator sampleAlerts;
  @Inject private CuffAlertEvaluator cuffAlerts;
  @Inject private CuffQueue cuffQueue;
  @Inject private StayAlertEvaluator stayAlerts;
  @Inject private StayWatchQueue stayQueue;
  @Inject private TransferNotifier transfers;
  @Inject private AlertRepository alerts;
  @Inject private TechnicalAlertMonitor technicalAlerts;

  @Inject private DueTimes dueTimes;
  @Inject private RelabelWorker relabelWorker;

  private final PollingLoop relabelLoop = new PollingLoop("Naming encounters", 1000);
  private final PollingLoop derivationLoop = new PollingLoop("Derivation", 250);
  private final PollingLoop sampleAlertLoop = new PollingLoop("Watching for alerts", 250);
  private final PollingLoop cuffAlertLoop = new PollingLoop("Watching cuff readings", 500);
  private final PollingLoop stayAlertLoop = new PollingLoop("Watching stays", 500);
  private final PollingLoop technicalAlertLoop =
      new PollingLoop("Watching for technical alerts", 2000);

  public void start() {
    relabelLoop.start(threadFactory, 1, relabelWorker::takeTurn);
    derivationLoop.start(
        threadFactory,
        Math.min(MAX_WORKERS, Runtime.getRuntime().availableProcessors()),
        () ->
            turn(
                derivationWorker::takeTurn,
                (id, cause) -> queue.failed(id, cause.toString(), RetryPolicy.SET_ASIDE)));
    sampleAlertLoop.start(
        threadFactory,
        1,
        () ->
            turn(
                sampleAlerts::takeTurn,
                (id, cause) ->
                    alerts.watch(
                        id, Long.MAX_VALUE, RetryPolicy.SET_ASIDE.toSeconds() * Span.SECOND_US)));
    cuffAlertLoop.start(
        threadFactory, 1, () -> watchEach(cuffQueue.due(), cuffAlerts::watch, cuffQueue::postpone));
    stayAlertLoop.start(
        threadFactory, 1, () -> watchEach(stayQueue.due(), stayAlerts::watch, stayQueue::postpone));
    technicalAlertLoop.start(
        threadFactory,
        1,
        () -> {
          derivationWorker.forgetIdle();
          dueTimes.rewind();
          checkEach(technicalAlerts.checkGauges(), technicalAlerts::inspect);
          checkEach(transfers.moved(), transfers::tell);

          return false;
        });
  }

  /** Wakes the workers after samples were committed. */
  public void wake() {
    sampleAlertLoop.wake();
    derivationLoop.wake();
  }

  /**
   * Wakes only the alert worker, for samples that continue others. Derivation finds their next tick
   * by polling.
   */
  public void wakeAlerts() {
    sampleAlertLoop.wake();
  }

  public void stop() {
    Stream.of(
            relabelLoop,
            technicalAlertLoop,
            stayAlertLoop,
            cuffAlertLoop,
            sampleAlertLoop,
            derivationLoop)
        .forEach(PollingLoop::stop);
  }

  private static boolean watchEach(
      List<String> patientIds, Predicate<String> watch, BiConsumer<String, Duration> postpone) {
    boolean worked = false;
    for (String patientId : patientIds) {
      try {
        worked |= watch.test(patientId);
      } catch (RuntimeException e) {
        if (!RetryPolicy.setsAside(e)) {
          throw e;
        }
        LOG.error("Watching a patient's readings failed; it will be tried again", e);
        postpone.accept(patientId, RetryPolicy.SET_ASIDE);
      }
    }
    return worked;
  }

  /** A check that fails is left to the next round, and holds up no other bed's. */
  static <T> void checkEach(Collection<T> due, Consumer<T> check) {
    for (T one : due) {
      try {
        check.accept(one);
      } catch (RuntimeException e) {
        if (!RetryPolicy.setsAside(e)) {
          throw e;
        }
        LOG.error("Checking the alerts of {} failed; it will be tried again", one, e);
      }
    }
  }

  /** An association whose turn fails is set aside for a while, and holds up no other. */
  private static boolean turn(Predicate<LongConsumer> work, BiConsumer<Long, Throwable> setAside) {
    AtomicLong claimed = new AtomicLong(-1);
    try {
      return work.test(claimed::set);
    } catch (RuntimeException | OutOfMemoryError | StackOverflowError e) {
      if (claimed.get() < 0 || !RetryPolicy.setsAside(e)) {
        throw e;
      }
      LOG.error("The work on association {} failed; it will be tried again", claimed.get(), e);
      setAside.accept(claimed.get(), e);
      return true;
    }
  }
}
