package org.pulsegate.server.delivery.worker;

import jakarta.annotation.Resource;
import jakarta.enterprise.concurrent.ManagedThreadFactory;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.pulsegate.persistence.db.DatabaseClock;
import org.pulsegate.persistence.delivery.DestinationRepository;
import org.pulsegate.persistence.delivery.Outbox;
import org.pulsegate.server.config.DeliverySettings;
import org.pulsegate.server.delivery.outbox.SubscriptionMatcher;
import org.pulsegate.server.delivery.subscription.SubscriptionService;
import org.pulsegate.server.delivery.subscription.WebSocketSessions;
import org.pulsegate.server.support.PollingLoop;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Gives each destination that has something to send a thread of its own, so that a slow endpoint
 * delays no other.
 */
@ApplicationScoped
public class DeliveryScheduler {
  private static final Logger LOG = LoggerFactory.getLogger(DeliveryScheduler.class);
  private static final long RENEW_NS = TimeUnit.SECONDS.toNanos(2);

  @Resource private ManagedThreadFactory threadFactory;
  @Inject private DeliverySettings settings;
  @Inject private DestinationRepository destinations;
  @Inject private Outbox outbox;
  @Inject private DeliveryWorker worker;
  @Inject private SubscriptionService subscriptions;
  @Inject private WebSocketSessions sockets;
  @Inject private SubscriptionMatcher matcher;
  @Inject private DatabaseClock clock;

  private final PollingLoop dispatching = new PollingLoop("Delivery", 250);
  private final PollingLoop purging = new PollingLoop("Forgetting old events", 10_000);
  private final Set<String> busy = ConcurrentHashMap.newKeySet();
  private @Nullable ExecutorService threads;
  private long renewedNs = System.nanoTime();

  public void start() {
    ExecutorService pool = Executors.newCachedThreadPool(threadFactory);
    threads = pool;
    matcher.listen(dispatching::wake);
    dispatching.start(threadFactory, 1, () -> dispatch(pool));
    long keepUs = settings.keepUs();
    purging.start(
        threadFactory,
        1,
        () -> {
          outbox.purge(clock.nowUs() - keepUs);
          return false;
        });
  }

  public void stop() {
    dispatching.stop();
    purging.stop();
    try {
      if (threads != null) {
        threads.shutdown();
        // What is still under way after this is sent again at the next start.
        if (!threads.awaitTermination(2, TimeUnit.SECONDS)) {
          threads.shutdownNow();
        }
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  private boolean dispatch(ExecutorService pool) {
    matcher.takeUntestable(subscriptions::showUntestable);
    if (!busy.isEmpty() && System.nanoTime() - renewedNs > RENEW_NS) {
      destinations.renew(sockets.node(), List.copyOf(busy));
      renewedNs = System.nanoTime();
    }
    for (String id : destinations.claim(sockets.node(), sockets.boundIds(), List.copyOf(busy))) {
      busy.add(id);
      pool.execute(() -> work(id));
    }
    return false;
  }

  private void work(String id) {
    try {
      worker.work(id, sockets.node(), dispatching::isStopping);
      destinations.release(sockets.node(), id);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    } catch (RuntimeException e) {
      LOG.warn("The deliveries for {} wait for the database: {}", id, e.toString());
    } finally {
      busy.remove(id);
      dispatching.wake();
    }
  }
}
