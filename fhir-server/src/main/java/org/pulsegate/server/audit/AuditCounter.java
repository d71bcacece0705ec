package org.pulsegate.server.audit;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.pulsegate.server.identity.Caller;

/**
 * Counts actions that are too frequent to record one by one, and records the counts from time to
 * time.
 */
@ApplicationScoped
public class AuditCounter {
  private record Key(Caller caller, AuditAction action, String patientId, String entity) {}

  private record Count(long items, Instant first) {}

  @Inject private AuditRecorder audit;

  private final Map<Key, Count> counts = new ConcurrentHashMap<>();

  /**
   * Counts batches or messages received, events delivered, or sign-ins turned away. The patient and
   * the entity may be empty.
   */
  public void add(Caller caller, AuditAction action, String patientId, String entity, int items) {
    add(
        new Key(caller, action, patientId, entity),
        new Count(items, Instant.now().truncatedTo(ChronoUnit.MILLIS)));
  }

  public void flush() {
    for (Key key : List.copyOf(counts.keySet())) {
      Count count = Objects.requireNonNull(counts.remove(key));
      boolean refused = key.action() == AuditAction.SIGN_IN;
      try {
        audit.record(
            key.caller(),
            List.of(
                new AuditRecorder.Entry(
                    key.action(),
                    refused ? 429 : 200,
                    key.patientId().isEmpty() ? Set.of() : Set.of(key.patientId()),
                    key.entity(),
                    "",
                    count.items()
                        + (refused
                            ? " turned away"
                            : key.action() == AuditAction.INGEST
                                ? " batches or messages"
                                : " events")
                        + " since "
                        + count.first())));
      } catch (RuntimeException e) {
        add(key, count);
        throw e;
      }
    }
  }

  private void add(Key key, Count count) {
    counts.merge(
        key,
        count,
        (one, other) ->
            new Count(
                one.items() + other.items(),
                one.first().isBefore(other.first()) ? one.first() : other.first()));
  }
}
