package org.pulsegate.server.hl7;

import jakarta.annotation.Resource;
import jakarta.enterprise.concurrent.ManagedThreadFactory;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import org.pulsegate.adapters.hl7.Notes;
import org.pulsegate.persistence.hl7.Hl7CodeRepository;
import org.pulsegate.server.support.PollingLoop;

/**
 * Counts the rows that could not be read. A monitor sends dozens in each message, so they are
 * counted in memory and written from time to time.
 */
@ApplicationScoped
public class UnreadRowCounter {
  @Resource private ManagedThreadFactory threadFactory;
  @Inject private Hl7CodeRepository codes;

  private final PollingLoop flushing = new PollingLoop("Counting unread HL7 rows", 2000);

  private final Map<Hl7CodeRepository.Key, Hl7CodeRepository.Unread> counts =
      new ConcurrentHashMap<>();

  public void start() {
    flushing.start(
        threadFactory,
        1,
        () -> {
          flush();
          return false;
        });
  }

  public void stop() {
    flushing.stop();
  }

  void add(String sender, long messageId, long receivedUs, List<Notes.Unread> rows) {
    for (Notes.Unread row : rows) {
      Hl7CodeRepository.Key key = new Hl7CodeRepository.Key(sender, row.code(), row.unit());
      add(
          new Hl7CodeRepository.Unread(
              key, row.name(), row.value(), row.fault(), messageId, 1, receivedUs));
    }
  }

  /** Writes what has been counted. */
  public void flush() {
    List<Hl7CodeRepository.Unread> taken = new ArrayList<>();
    List.copyOf(counts.keySet())
        .forEach(key -> Optional.ofNullable(counts.remove(key)).ifPresent(taken::add));
    try {
      if (!taken.isEmpty()) {
        codes.count(taken);
      }
    } catch (RuntimeException e) {
      taken.forEach(this::add);
      throw e;
    }
  }

  private void add(Hl7CodeRepository.Unread row) {
    if (counts.size() < Hl7CodeRepository.MOST_UNREAD || counts.containsKey(row.key())) {
      counts.merge(row.key(), row, UnreadRowCounter::sum);
    }
  }

  private static Hl7CodeRepository.Unread sum(
      Hl7CodeRepository.Unread one, Hl7CodeRepository.Unread other) {
    Hl7CodeRepository.Unread last = one.lastUs() > other.lastUs() ? one : other;
    return new Hl7CodeRepository.Unread(
        last.key(),
        last.name(),
        last.example(),
        last.fault(),
        last.messageId(),
        one.count() + other.count(),
        last.lastUs());
  }
}
