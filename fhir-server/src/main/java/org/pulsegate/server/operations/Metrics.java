package org.pulsegate.server.operations;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.io.IOException;
import java.time.Instant;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.LongAdder;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.delivery.Outbox;
import org.pulsegate.persistence.operations.BacklogQueries;

/** Gathers the figures for {@code /metrics}. Most are read from the database at each scrape. */
@ApplicationScoped
public class Metrics {
  private record ResponseKind(String route, int status) {}

  @Inject private Readiness readiness;
  @Inject private BacklogQueries backlogs;
  @Inject private Outbox outbox;

  private final Map<ResponseKind, LongAdder> responses = new ConcurrentHashMap<>();

  void countResponse(String route, int status) {
    responses.computeIfAbsent(new ResponseKind(route, status), kind -> new LongAdder()).increment();
  }

  /** The node's own metrics, and the database's while it can be used. */
  public String page() throws IOException {
    MetricsPage page = new MetricsPage();
    boolean databaseUsable = readiness.databaseFault().isEmpty();
    page.addNode(databaseUsable && readiness.ownFault().isEmpty(), readiness.freeBytes());
    responses.forEach((kind, count) -> page.addResponses(kind.route(), kind.status(), count.sum()));
    if (databaseUsable) {
      backlogs.devices().forEach(page::addDevice);
      page.addQueues(backlogs.underived(), backlogs.rest());
      outbox.depths().forEach(depth -> page.addDestination(depth, Span.micros(Instant.now())));
    }
    return page.text();
  }
}
