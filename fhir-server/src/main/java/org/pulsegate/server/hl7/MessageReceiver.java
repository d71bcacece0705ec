package org.pulsegate.server.hl7;

import jakarta.annotation.PostConstruct;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.pulsegate.adapters.hl7.Acknowledgement;
import org.pulsegate.adapters.hl7.Adt;
import org.pulsegate.adapters.hl7.Envelope;
import org.pulsegate.adapters.hl7.Message;
import org.pulsegate.adapters.hl7.Mllp;
import org.pulsegate.adapters.hl7.Report;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.computation.signal.Chunk;
import org.pulsegate.computation.signal.Sha256;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.db.DatabaseFailures;
import org.pulsegate.persistence.db.Schema;
import org.pulsegate.persistence.hl7.Hl7MessageRepository;
import org.pulsegate.server.audit.AuditAction;
import org.pulsegate.server.audit.AuditRecorder;
import org.pulsegate.server.config.Hl7Settings;
import org.pulsegate.server.derivation.WorkerPool;
import org.pulsegate.server.identity.Caller;
import org.pulsegate.server.support.ConflictException;
import org.pulsegate.server.support.RetryPolicy;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Keeps every message, applies those that it can, and only then answers. */
@ApplicationScoped
public class MessageReceiver {
  private static final Logger LOG = LoggerFactory.getLogger(MessageReceiver.class);

  /**
   * A time further ahead means that a clock or a zone is wrong, so the data could go to the wrong
   * patient.
   */
  private static final Duration FARTHEST_AHEAD = Duration.ofMinutes(5);

  private static final String UNKNOWN_SENDER = "MSH|^~\\&|";

  private record Outcome(Acknowledgement kind, String reason) {}

  private static final Outcome ACCEPTED = new Outcome(Acknowledgement.ACCEPTED, "");

  @Inject private MessageApplier applier;
  @Inject private LocalTimeResolver localTimes;
  @Inject private Hl7MessageRepository messages;
  @Inject private Schema schema;
  @Inject private CodeMapService codeMaps;
  @Inject private WorkerPool workers;
  @Inject private AuditRecorder audit;

  @Inject private Hl7Settings settings;

  private PoisonMessageDetector poisonMessages;

  @PostConstruct
  void configure() {
    poisonMessages = new PoisonMessageDetector(settings.retryFor());
  }

  /**
   * Returns the framed answers. If it throws, nothing may be answered. It may be called again with
   * the same frame and arrival, and then applies nothing twice.
   */
  List<byte[]> receive(Mllp.Frame frame, Instant arrival, Caller sender) {
    Envelope batch =
        frame.ending() == Mllp.Ending.WHOLE ? Envelope.of(frame.bytes()).orElse(null) : null;
    List<ReceivedMessage> parts =
        batch == null ? List.of(read(frame, arrival)) : parts(batch, arrival);
    try {
      List<byte[]> answers = new ArrayList<>();
      parts.forEach(part -> answers.addAll(answers(part, sender)));
      if (batch == null) {
        return answers;
      }
      batch
          .fault()
          .ifPresent(
              fault ->
                  refuse(
                      new ReceivedMessage(frame, arrival, batch.header()),
                      Acknowledgement.ERROR,
                      fault));
      return batch.answer(answers, arrival);
    } catch (RuntimeException e) {
      throw DatabaseFailures.isTransient(e) || schema.fault().isPresent()
          ? new TransientFailureException(e, parts.stream().anyMatch(this::awaitsAnswer))
          : e;
    }
  }

  /**
   * Splits a batch. Each message gets its own arrival time, because nothing else tells two
   * identical untimed messages apart.
   */
  private List<ReceivedMessage> parts(Envelope batch, Instant arrival) {
    return IntStream.range(0, batch.messages().size())
        .mapToObj(
            at ->
                read(
                    new Mllp.Frame(batch.messages().get(at), Mllp.Ending.WHOLE),
                    arrival.plus(at, ChronoUnit.MICROS)))
        .toList();
  }

  private boolean awaitsAnswer(ReceivedMessage received) {
    return !answers(received, ACCEPTED).isEmpty();
  }

  private List<byte[]> answers(ReceivedMessage received, Caller sender) {
    Outcome outcome = handle(received, sender);
    if (outcome.kind() != Acknowledgement.ACCEPTED) {
      audit.record(
          sender,
          List.of(
              new AuditRecorder.Entry(
                  AuditAction.INGEST, 400, Set.of(), "", "", outcome.reason())));
    }
    return answers(received, outcome);
  }

  private List<byte[]> answers(ReceivedMessage received, Outcome outcome) {
    Instant now = received.time();
    Message message =
        Objects.requireNonNullElseGet(received.message(), () -> Message.of(UNKNOWN_SENDER));
    return received.frame().ending() == Mllp.Ending.CUT_OFF
        ? List.of()
        : outcome
            .kind()
            .answers(
                message,
                outcome.reason(),
                Long.toString(Span.micros(now)),
                now,
                settings.alwaysAa(message.sender()));
  }

  /**
   * Takes one message that came by another way than MLLP, and returns the reason if it is refused.
   */
  public Optional<String> submit(byte[] message, Caller sender) {
    Outcome outcome =
        handle(
            read(
                new Mllp.Frame(message, Mllp.Ending.WHOLE),
                Instant.now().truncatedTo(ChronoUnit.MICROS)),
            sender);
    return outcome.kind() == Acknowledgement.ACCEPTED
        ? Optional.empty()
        : Optional.of(outcome.reason());
  }

  /**
   * Tries a refused message again, as of the time that it came. One that was accepted is left
   * alone.
   */
  public Optional<Hl7MessageRepository.Summary> replay(long id, Caller by) {
    messages
        .find(id)
        .filter(kept -> kept.reason() != null && kept.whole())
        .ifPresent(kept -> replay(id, Span.instant(kept.receivedUs()), by));
    return messages.find(id);
  }

  private void replay(long id, Instant arrival, Caller by) {
    byte[] body = messages.body(id);
    Envelope batch = Envelope.of(body).orElse(null);
    if (batch == null) {
      handle(read(new Mllp.Frame(body, Mllp.Ending.WHOLE), arrival), by);
    } else {
      parts(batch, arrival).forEach(part -> handle(part, by));
      // Each of its messages now has an outcome of its own.
      messages.accept(id);
    }
  }

  private ReceivedMessage read(Mllp.Frame frame, Instant time) {
    try {
      return new ReceivedMessage(frame, time, Message.decode(frame.bytes(), settings::charset));
    } catch (BadInputException e) {
      return new ReceivedMessage(frame, time, null);
    }
  }

  private Outcome handle(ReceivedMessage received, Caller sender) {
    Message message = received.message();
    if (received.frame().ending() != Mllp.Ending.WHOLE) {
      return refuse(
          received,
          Acknowledgement.REJECTED,
          received.frame().ending() == Mllp.Ending.TOO_LONG
              ? "it is longer than " + Mllp.LONGEST + " bytes"
              : "it is cut off, or is not framed by MLLP's bytes 0B and 1C 0D");
    }
    if (message == null) {
      return refuse(
          received, Acknowledgement.REJECTED, "it does not start with a readable MSH segment");
    }
    for (int attempt = 1; ; attempt++) {
      try {
        return take(received, message, sender);
      } catch (BadInputException | ConflictException e) {
        return refuse(received, Acknowledgement.ERROR, String.valueOf(e.getMessage()));
      } catch (RuntimeException e) {
        if (schema.fault().isPresent()) {
          poisonMessages.forgetAll();
          throw e;
        }
        RetryPolicy.MessageAction action =
            RetryPolicy.forMessage(
                e,
                attempt,
                () ->
                    poisonMessages.isHopeless(
                        HexFormat.of().formatHex(Sha256.of(received.bytes())), Instant.now()));
        if (action == RetryPolicy.MessageAction.HOLD) {
          throw e;
        }
        if (action == RetryPolicy.MessageAction.REFUSE) {
          LOG.error("An HL7 message could not be applied", e);
          return refuse(
              received,
              Acknowledgement.ERROR,
              "it could not be applied"
                  + (DatabaseFailures.isTransient(e) ? " within hl7.retry-s" : "")
                  + "; the server's log says why");
        }
      }
    }
  }

  private Outcome take(ReceivedMessage received, Message message, Caller sender) {
    boolean adt = Adt.kindOf(message).isPresent();
    if (!adt && message.isRoutine()) {
      messages.keep(received.sha256(), received.summary(null), received.bytes());
      return ACCEPTED;
    }
    if (!adt && !Report.isOne(message)) {
      return refuse(
          received,
          Acknowledgement.REJECTED,
          "messages of the type '" + message.type() + "' are not supported");
    }
    if (adt && !message.isProduction() && !settings.obeysTestAdt()) {
      return refuse(
          received,
          Acknowledgement.REJECTED,
          "MSH-11 says that it is not from production, and hl7.test-adt is off");
    }
    apply(
        received,
        localTimes.dated(received, message, settings.zone(message.sender())),
        adt,
        sender);
    return ACCEPTED;
  }

  private void apply(ReceivedMessage received, Message message, boolean adt, Caller sender) {
    ZoneId zone = settings.zone(message.sender());
    List<Adt> events = adt ? Adt.read(message, zone, received.time()) : List.of();
    List<Report> reports =
        adt
            ? List.of()
            : Report.read(message, zone, received.time(), codeMaps.of(message.sender()));
    events.stream()
        .filter(event -> event.kind() != Adt.Kind.UPDATE)
        .forEach(event -> checkTime(event.timeUs(), Instant.now()));
    List<Span> spans =
        reports.stream().flatMap(report -> report.chunks().stream()).map(Chunk::span).toList();
    spans.forEach(span -> checkTime(span.endUs(), received.time()));
    spans.stream()
        .collect(
            Collectors.toMap(
                span -> span.startUs() / (86_400 * Span.SECOND_US), span -> span, Span::hull))
        .values()
        .forEach(schema::prepareFor);
    applier.apply(received, events, reports, !message.isProduction(), sender);
    workers.wake();
  }

  private static void checkTime(long timeUs, Instant now) {
    if (timeUs > Span.micros(now.plus(FARTHEST_AHEAD))) {
      throw new BadInputException(
          "it is dated "
              + Span.instant(timeUs)
              + ", in the future; check the sender's clock and hl7.sender-zones");
    }
  }

  private Outcome refuse(ReceivedMessage received, Acknowledgement kind, String reason) {
    OptionalLong id = messages.keep(received.sha256(), received.summary(reason), received.bytes());
    // A reason can quote a patient's id, so it stays out of the log.
    id.ifPresent(kept -> LOG.warn("HL7 message {} was refused; 'pulsegate hl7' says why", kept));
    return id.isPresent() ? new Outcome(kind, reason) : ACCEPTED;
  }
}
