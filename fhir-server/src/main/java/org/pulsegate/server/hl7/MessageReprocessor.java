package org.pulsegate.server.hl7;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.OptionalLong;
import java.util.function.Function;
import java.util.stream.Stream;
import org.pulsegate.adapters.hl7.CodeMap;
import org.pulsegate.adapters.hl7.Envelope;
import org.pulsegate.adapters.hl7.Message;
import org.pulsegate.adapters.hl7.Mllp;
import org.pulsegate.adapters.hl7.Report;
import org.pulsegate.adapters.recording.TextFiles;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.hl7.Hl7MessageRepository;
import org.pulsegate.server.audit.AuditAction;
import org.pulsegate.server.audit.AuditRecorder;
import org.pulsegate.server.config.Hl7Settings;
import org.pulsegate.server.derivation.WorkerPool;
import org.pulsegate.server.identity.Caller;

/** Reads accepted result messages again, using the current code map. */
@ApplicationScoped
public class MessageReprocessor {
  private static final int PAGE = 1000;
  private static final Duration LONGEST_TURN = Duration.ofSeconds(3);

  /**
   * What one turn did.
   *
   * @param changed the messages that mean something else now
   * @param next the id after which to go on; empty if there are no more
   */
  public record Turn(int read, int changed, OptionalLong next) {}

  @Inject private Hl7MessageRepository messages;
  @Inject private CodeMapService codeMaps;
  @Inject private LocalTimeResolver localTimes;
  @Inject private MessageApplier applier;
  @Inject private WorkerPool workers;
  @Inject private AuditRecorder audit;

  @Inject private Hl7Settings settings;

  /**
   * Works for a few seconds through the messages after an id that came since a time. Each has a
   * transaction of its own, so that live ones never wait long.
   *
   * @param sender empty for all
   */
  public Turn apply(String sender, long sinceUs, long afterId, Caller by) {
    Instant deadline = Instant.now().plus(LONGEST_TURN);
    List<Hl7MessageRepository.Summary> page =
        messages.list(false, afterId == 0 ? lastBefore(sinceUs) : afterId, PAGE);
    int read = 0;
    int changed = 0;
    int at = 0;
    do {
      Hl7MessageRepository.Summary kept = at < page.size() ? page.get(at++) : null;
      if (kept != null
          && kept.reason() == null
          && kept.receivedUs() >= sinceUs
          && kept.type().matches("ORU(\\^[RW]01)?")
          && (sender.isEmpty()
              || sender.equals(CodeMap.ANY)
              || sender.equalsIgnoreCase(kept.sender()))) {
        read++;
        changed += apply(kept) ? 1 : 0;
      }
    } while (at < page.size() && Instant.now().isBefore(deadline));
    if (changed > 0) {
      workers.wake();
      audit.note(
          by,
          AuditAction.SETTINGS,
          "",
          "",
          "The HL7 code map changed the values of %d of the messages %d to %d"
              .formatted(changed, page.get(0).id(), page.get(at - 1).id()));
    }
    boolean more = at < page.size() || page.size() == PAGE;
    return new Turn(
        read, changed, more ? OptionalLong.of(page.get(at - 1).id()) : OptionalLong.empty());
  }

  private boolean apply(Hl7MessageRepository.Summary kept) {
    byte[] body = messages.body(kept.id());
    if (Envelope.of(body).isPresent()) {
      // Each message of a batch is kept on its own as well.
      return false;
    }
    Instant arrival = Span.instant(kept.receivedUs());
    ZoneId zone = settings.zone(kept.sender());
    Message plain = Message.decode(body, settings::charset);
    ReceivedMessage received =
        new ReceivedMessage(new Mllp.Frame(body, Mllp.Ending.WHOLE), arrival, plain);
    Message message = localTimes.dated(received, plain, zone);
    Function<CodeMap, List<Report>> reading = map -> read(message, zone, arrival, map);
    String text = TextFiles.guessed(body).toLowerCase(Locale.ROOT);
    List<Report> former = new ArrayList<>();
    Stream.concat(
            Stream.of(CodeMap.UNNAMED, CodeMap.EMPTY),
            codeMaps.retired(kept.sender()).stream()
                .filter(
                    entry ->
                        text.contains(
                            entry.code().toLowerCase(Locale.ROOT).replaceFirst("@.*", "")))
                .map(entry -> new CodeMap(List.of(entry))))
        .forEach(map -> former.addAll(reading.apply(map)));
    boolean changed = false;
    for (Report report : reading.apply(codeMaps.of(kept.sender()))) {
      changed |= applier.remap(kept.id(), report, former);
    }
    return changed;
  }

  /** Returns no reports if the message cannot be read with this map. */
  private static List<Report> read(Message message, ZoneId zone, Instant arrival, CodeMap map) {
    try {
      return Report.read(message, zone, arrival, map).stream()
          .filter(report -> !report.chunks().isEmpty())
          .toList();
    } catch (BadInputException e) {
      return List.of();
    }
  }

  /**
   * Finds the id to start after. Ids rise almost in order of arrival, so a binary search with a
   * margin needs no index on the time.
   */
  private long lastBefore(long sinceUs) {
    long earliestUs = sinceUs - 600 * Span.SECOND_US;
    long id = 0;
    for (long step = 1L << 40; step > 0; step /= 2) {
      if (messages.list(false, id + step - 1, 1).stream()
          .anyMatch(one -> one.receivedUs() < earliestUs)) {
        id += step;
      }
    }
    return id;
  }
}
