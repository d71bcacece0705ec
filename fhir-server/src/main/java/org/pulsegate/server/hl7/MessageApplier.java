package org.pulsegate.server.hl7;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.transaction.Transactional;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.OptionalLong;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Collectors;
import org.pulsegate.adapters.hl7.Adt;
import org.pulsegate.adapters.hl7.OpenAlarms;
import org.pulsegate.adapters.hl7.Person;
import org.pulsegate.adapters.hl7.Report;
import org.pulsegate.adapters.hl7.SplitTwins;
import org.pulsegate.adapters.hl7.TwinCorrections;
import org.pulsegate.adapters.ingest.Source;
import org.pulsegate.computation.signal.Chunk;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.association.AssociationRepository;
import org.pulsegate.persistence.association.DeviceSessionRepository;
import org.pulsegate.persistence.derivation.DerivationQueue;
import org.pulsegate.persistence.hl7.Hl7AlarmRepository;
import org.pulsegate.persistence.hl7.Hl7MessageRepository;
import org.pulsegate.persistence.samples.ChunkRepository;
import org.pulsegate.server.alerts.technical.DeviceClockMonitor;
import org.pulsegate.server.alerts.technical.UnwatchedDeviceFinder;
import org.pulsegate.server.audit.AuditAction;
import org.pulsegate.server.audit.AuditRecorder;
import org.pulsegate.server.config.Hl7Settings;
import org.pulsegate.server.identity.Caller;
import org.pulsegate.server.ingest.LiveSampleWriter;

/** Applies an accepted message, in the same transaction that stores the message itself. */
@ApplicationScoped
class MessageApplier {
  /**
   * A value this much older than the rest of its message, such as the last cuff reading, is stored
   * and attributed separately.
   */
  private static final long OLD_US = 60 * Span.SECOND_US;

  private static final long CUFF_MEMORY_US = 86_400 * Span.SECOND_US;

  private static final int MOST_DEVICES = 10_000;

  @Inject private Hl7MessageRepository messages;
  @Inject private DeviceSessionRepository deviceSessions;
  @Inject private PatientResolver patients;
  @Inject private AdtProcessor adt;
  @Inject private LiveSampleWriter samples;
  @Inject private ChunkRepository chunks;
  @Inject private Hl7AlarmRepository alarms;
  @Inject private AssociationRepository associations;
  @Inject private DerivationQueue queue;
  @Inject private UnreadRowCounter unread;
  @Inject private UnwatchedDeviceFinder unwatched;
  @Inject private DeviceClockMonitor clocks;
  @Inject private AuditRecorder audit;

  /** Held in memory only. If it is lost, a device with split twins loses one round of readings. */
  private final Map<String, SplitTwins> twins = new ConcurrentHashMap<>();

  @Inject private Hl7Settings settings;

  /** A message that was accepted before is not applied again. */
  @Transactional
  void apply(
      ReceivedMessage received,
      List<Adt> events,
      List<Report> reports,
      boolean test,
      Caller sender) {
    if (events.isEmpty()) {
      reports.stream()
          .map(report -> report.source().deviceId())
          .sorted()
          .forEach(deviceSessions::lockDevice);
    } else {
      deviceSessions.lockAll();
    }
    Hl7MessageRepository.Summary summary = received.summary(null);
    OptionalLong id = messages.keep(received.sha256(), summary, received.bytes());
    if (id.isPresent()) {
      events.forEach(
          event ->
              audit.note(
                  sender,
                  AuditAction.ASSOCIATION,
                  adt.apply(event, test),
                  "",
                  "ADT: " + event.kind().id() + " " + Objects.toString(event.bed(), "")));
      for (Report report : reports) {
        if (!report.chunks().isEmpty()) {
          store(report, sender);
        }
        unwatched.note(summary.sender(), id.getAsLong(), report);
      }
      reports.forEach(
          report ->
              unread.add(
                  summary.sender(), id.getAsLong(), summary.receivedUs(), report.notes().unread()));
    }
  }

  /**
   * Updates the stored samples to what an accepted message means under the current code map, and
   * returns whether anything changed. Their attribution stays as it is.
   *
   * @param former its reports under every code map that may have applied before
   */
  @Transactional
  boolean remap(long messageId, Report report, List<Report> former) {
    String deviceId = report.source().deviceId();
    deviceSessions.lockDevice(deviceId);
    List<Chunk> meant = fresh(report);
    boolean repeatsCuff = meant.size() < report.chunks().size();
    Map<String, List<Chunk>> read = new HashMap<>();
    List<Chunk> changes =
        RemappingPlanner.changes(
            meant,
            former.stream()
                .filter(other -> other.source().deviceId().equals(deviceId))
                .flatMap(other -> other.chunks().stream())
                .filter(chunk -> !repeatsCuff || chunk.signal().isCoded())
                .toList(),
            chunk ->
                read.computeIfAbsent(
                    chunk.signal().id() + " " + chunk.timeUs(0),
                    key ->
                        chunks.readAllRevisions(
                            deviceId,
                            chunk.signal(),
                            new Span(chunk.timeUs(0), chunk.timeUs(0) + 1))));
    List<Chunk> added = chunks.add(deviceId, changes);
    for (Span span : added.stream().map(Chunk::span).distinct().toList()) {
      deviceSessions.of(deviceId, span, 2).stream()
          .flatMap(session -> associations.of(session).stream())
          .filter(association -> association.span().overlaps(span))
          .forEach(association -> queue.changed(association.id(), span.startUs(), true));
    }
    unwatched.clear(messageId, report);
    return !added.isEmpty();
  }

  private List<Chunk> followTwins(Report report) {
    if (twins.size() > MOST_DEVICES) {
      twins.clear();
    }
    return twins
        .computeIfAbsent(report.source().deviceId(), id -> new SplitTwins())
        .follow(fresh(report), report.notes().vitals());
  }

  /**
   * A report's chunks, adjusted for what is already stored: repeated cuff readings, corrections and
   * open alarms.
   */
  private List<Chunk> fresh(Report report) {
    String deviceId = report.source().deviceId();
    List<Chunk> fresh =
        TwinCorrections.apply(
            report.withoutRepeatedCuff(signal -> lastValue(deviceId, signal, newestUs(report))),
            (signal, span) -> chunks.read(deviceId, signal, span));
    if (report.notes().alarms().isEmpty()) {
      return fresh;
    }
    OpenAlarms open = new OpenAlarms(alarms.of(deviceId));
    List<Chunk> followed = open.follow(fresh, report.notes().alarms());
    alarms.put(deviceId, open.byId());
    return followed;
  }

  private static long newestUs(Report report) {
    return report.chunks().stream().mapToLong(chunk -> chunk.span().startUs()).max().orElseThrow();
  }

  private void store(Report report, Caller sender) {
    Source source = report.source();
    String deviceId = source.deviceId();
    long newestUs = newestUs(report);
    // Gateways flag demonstration data on numerics alone, but the waves are no more real.
    if (!report.hasNumerics()
        && deviceSessions
            .latest(deviceId, newestUs + OLD_US)
            .filter(last -> last.isSimulated() && last.span().endUs() > newestUs - OLD_US)
            .isPresent()) {
      source = source.with(true, source.serial(), source.firmware());
    }
    Person person = report.patient();
    LiveSampleWriter.Claim claim =
        new LiveSampleWriter.Claim(
            sender,
            source.readBy("HL7 v2 listener of " + Source.RELEASE),
            person == null ? null : patients.find(person, source.simulated()),
            settings.name(report.bed()));
    Map<Long, List<Chunk>> byAge =
        followTwins(report).stream()
            .collect(
                Collectors.groupingBy(
                    chunk ->
                        chunk.span().endUs() < newestUs - OLD_US
                            ? chunk.span().startUs()
                            : newestUs,
                    TreeMap::new,
                    Collectors.toList()));
    byAge.forEach(
        (timeUs, group) -> {
          // A monitor can still show a reading from before this patient came.
          if (timeUs == newestUs || !samples.isTaken(claim, group.get(0).span())) {
            samples.store(claim, group);
          }
        });
    // A correction is dated as the value that it corrects, and so says nothing of the clock.
    List<Chunk> live =
        byAge.getOrDefault(newestUs, List.of()).stream()
            .filter(chunk -> chunk.revision() == 0)
            .toList();
    if (!live.isEmpty()) {
      clocks.arrived(deviceId, live);
    }
  }

  private double lastValue(String deviceId, Signal signal, long untilUs) {
    List<Chunk> earlier =
        chunks.read(deviceId, signal, new Span(untilUs - CUFF_MEMORY_US, untilUs));
    return earlier.isEmpty() ? Double.NaN : earlier.get(earlier.size() - 1).value(0);
  }
}
