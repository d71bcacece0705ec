package org.pulsegate.server.alerts.technical;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.pulsegate.adapters.hl7.Notes;
import org.pulsegate.adapters.hl7.Report;
import org.pulsegate.computation.alerts.Series;
import org.pulsegate.computation.signal.Chunk;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.alerts.UnwatchedDeviceRepository;
import org.pulsegate.persistence.samples.ChunkRepository;
import org.pulsegate.server.alerts.RuleResolver;
import org.pulsegate.server.association.AttributedPeriod;
import org.pulsegate.server.association.AttributionService;
import org.pulsegate.server.support.IngestUptime;

/**
 * Finds the devices that send numbers of which none is watched, and the vital signs that come in a
 * form that cannot be read.
 */
@ApplicationScoped
public class UnwatchedDeviceFinder {
  private static final List<Signal> WATCHED =
      List.of(
          Signal.HEART_RATE,
          Signal.PULSE_RATE,
          Signal.SPO2,
          Signal.RESPIRATION_RATE,
          Signal.BODY_TEMPERATURE,
          Signal.ETCO2,
          Signal.BIS,
          Signal.ABP_SYSTOLIC,
          Signal.ABP_MEAN,
          Signal.CUFF_SYSTOLIC,
          Signal.CUFF_MEAN);

  /** Vital signs can be derived from these waves too. */
  private static final List<Signal> WATCHED_OR_WAVES =
      Stream.concat(WATCHED.stream(), Stream.of(Signal.ECG, Signal.PPG, Signal.ABP)).toList();

  /** A device may send its vital signs once a minute, and its other numbers in between. */
  private static final long GRACE_US = 90 * Span.SECOND_US;

  /** A cause that has not come again for this long is gone. */
  private static final long GONE_US = 900 * Span.SECOND_US;

  private static final int MOST_CODES = 12;

  @Inject private UnwatchedDeviceRepository devices;
  @Inject private ChunkRepository chunks;
  @Inject private AttributionService attributions;
  @Inject private RuleResolver ruleResolver;
  @Inject private IngestUptime uptime;

  /** Records what a report leaves unwatched, in the transaction that stores it. */
  public void note(String sender, long messageId, Report report) {
    clear(messageId, report);
    List<Notes.Unread> unread = report.notes().unread();
    Map<String, String> causes = new TreeMap<>();
    unread.stream()
        .filter(row -> !row.fault().isEmpty())
        .limit(MOST_CODES)
        .forEach(
            row ->
                causes.put(
                    key(row.code()),
                    "%s from the sender '%s' cannot be read: %s"
                        .formatted(name(row), sender, row.fault())));
    if (!unread.isEmpty()
        && !report.chunks().isEmpty()
        && !hasWatched(report.chunks())
        && !hadWatched(report)) {
      causes.put(
          UnwatchedDeviceRepository.ALL,
          "no number from the sender '%s' is watched: %s"
              .formatted(
                  sender,
                  listed(
                      unread.stream()
                          .map(
                              row ->
                                  name(row)
                                      + (row.fault().isEmpty() ? "" : " (" + row.fault() + ")")))));
    }
    if (!causes.isEmpty()) {
      devices.note(
          report.source().deviceId(),
          report.source().simulated(),
          messageId,
          key(unread.get(0).code()),
          causes);
    }
  }

  /** Forgets the causes that a report shows to be gone. */
  public void clear(long messageId, Report report) {
    Set<String> mended = new HashSet<>();
    report.notes().understood().forEach(code -> mended.add(key(code)));
    report.notes().unread().forEach(row -> mended.remove(key(row.code())));
    if (hasWatched(report.chunks())) {
      mended.add(UnwatchedDeviceRepository.ALL);
    }
    if (!mended.isEmpty()) {
      devices.clear(
          report.source().deviceId(), messageId, mended, report.notes().unread().isEmpty());
    }
  }

  /**
   * Reads the gauges of unwatched and unreadable numbers. A device with an alert that nothing is
   * watched gets no further alerts for single codes.
   */
  List<Gauges.Reading> readings(long nowUs) {
    if (nowUs - uptime.sinceUs(nowUs) > GRACE_US) {
      devices.expire(nowUs - GONE_US);
    }
    List<UnwatchedDeviceRepository.Cause> causes = new ArrayList<>(devices.ofMessages());
    causes.addAll(devices.ofAgents(WATCHED_OR_WAVES, nowUs, GRACE_US));
    Map<String, AttributedPeriod> periods = new HashMap<>();
    Set<String> covered = new HashSet<>();
    List<Gauges.Reading> readings = new ArrayList<>();
    for (UnwatchedDeviceRepository.Cause cause : causes) {
      AttributedPeriod now = periods.computeIfAbsent(cause.deviceId(), attributions::current);
      if (covered.contains(cause.deviceId())
          || (now.patientId() == null && nowUs - cause.lastUs() > GRACE_US)) {
        continue;
      }
      Gauges.Reading reading = reading(cause, now, nowUs);
      readings.add(reading);
      if (reading.gauge().equals(Series.UNWATCHED)
          && reading.rules().stream().anyMatch(rule -> reading.exceeds(rule, false))) {
        covered.add(cause.deviceId());
      }
    }
    return readings;
  }

  private Gauges.Reading reading(
      UnwatchedDeviceRepository.Cause cause, AttributedPeriod now, long nowUs) {
    DeviceSubject subject = new DeviceSubject(cause.deviceId(), now.patientId(), cause.simulated());
    return new Gauges.Reading(
        ruleResolver.of(now.patientId(), now.bed()).rules(),
        cause.code().equals(UnwatchedDeviceRepository.ALL) ? Series.UNWATCHED : Series.UNREADABLE,
        Math.floor(Span.seconds(nowUs - cause.sinceUs())),
        subject.thing() + " " + cause.code(),
        cause.text().isEmpty() ? describe(cause) : cause.text(),
        subject::describe);
  }

  private String describe(UnwatchedDeviceRepository.Cause ofAgent) {
    Span last = new Span(ofAgent.lastUs() - GRACE_US, ofAgent.lastUs());
    return "no number from Device/%s is watched: %s"
        .formatted(
            ofAgent.deviceId(),
            listed(
                chunks
                    .newest(ofAgent.deviceId(), List.of(Signal.OTHER_NUMERIC), last, MOST_CODES)
                    .stream()
                    .map(chunk -> Objects.requireNonNull(chunk.channel().code()).code().code())));
  }

  private boolean hadWatched(Report report) {
    long timeUs = report.chunks().stream().mapToLong(chunk -> chunk.timeUs(0)).max().orElseThrow();
    return hasWatched(
        chunks.newest(
            report.source().deviceId(),
            WATCHED,
            new Span(timeUs - GRACE_US, timeUs + GRACE_US),
            10));
  }

  private static boolean hasWatched(List<Chunk> chunks) {
    return chunks.stream()
        .anyMatch(
            chunk -> WATCHED.contains(chunk.signal()) && chunk.signal().isWatched(chunk.value(0)));
  }

  /** A row may have no code, but the empty code is reserved for all of a device's numbers. */
  private static String key(String code) {
    return code.isEmpty() ? "?" : code;
  }

  private static String name(Notes.Unread row) {
    return (key(row.code()) + " " + (row.name().equals(row.code()) ? "" : row.name())).strip();
  }

  private static String listed(Stream<String> codes) {
    List<String> all = codes.distinct().toList();
    return all.stream().limit(MOST_CODES).collect(Collectors.joining(", "))
        + (all.size() > MOST_CODES ? " and " + (all.size() - MOST_CODES) + " more" : "");
  }
}
