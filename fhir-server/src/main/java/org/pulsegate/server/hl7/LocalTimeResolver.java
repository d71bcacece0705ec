package org.pulsegate.server.hl7;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.time.ZoneId;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.pulsegate.adapters.hl7.ClockChange;
import org.pulsegate.adapters.hl7.Message;
import org.pulsegate.persistence.hl7.ClockChangeRepository;

/**
 * Near a change of the clocks, works out the offset of a message's local times from the messages
 * before it.
 */
@ApplicationScoped
class LocalTimeResolver {
  @Inject private ClockChangeRepository marks;

  /** A replayed message is dated from the same earlier messages as when it first arrived. */
  Message dated(ReceivedMessage received, Message message, ZoneId zone) {
    return ClockChange.near(message, zone, received.time())
        .map(change -> dated(received, change))
        .orElse(message);
  }

  private Message dated(ReceivedMessage received, ClockChange change) {
    ClockChangeRepository.Key key =
        new ClockChangeRepository.Key(
            received.sha256(), change.changeUs(), change.sender(), change.stream());
    ClockChange.Dated dated =
        change.date(
            marks.previousOfStream(key).map(LocalTimeResolver::mark).orElse(null),
            marks.previousOfSender(key).map(LocalTimeResolver::mark).orElse(null));
    if (dated.bearsOnNext()) {
      ClockChange.Mark mark = dated.mark();
      marks.add(
          key,
          new ClockChangeRepository.Row(
              mark.timeUs(), mark.offsetS(), mark.sentUs(), String.join(",", mark.carried())));
    }
    return dated.message();
  }

  private static ClockChange.Mark mark(ClockChangeRepository.Row row) {
    Set<String> carried =
        Stream.of(row.carried().split(",", -1))
            .filter(hash -> !hash.isEmpty())
            .collect(Collectors.toSet());
    return new ClockChange.Mark(row.timeUs(), row.offsetS(), row.sentUs(), carried);
  }
}
