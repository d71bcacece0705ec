package org.pulsegate.server.console;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.transaction.Transactional;
import java.time.Instant;
import java.util.EnumMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.computation.signal.Chunk;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.association.Association;
import org.pulsegate.persistence.association.AssociationRepository;
import org.pulsegate.persistence.operations.WardQueries;
import org.pulsegate.persistence.samples.ChunkRepository;
import org.pulsegate.server.fhir.format.Json;
import org.pulsegate.server.identity.Caller;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/** The newest samples of some associations, for a screen that asks every second. */
@ApplicationScoped
public class LiveSampleFeed {
  private static final int MOST_FEEDS = 4 * WardView.MOST_TILES;
  private static final long WAVE_US = 10 * Span.SECOND_US;
  private static final long NUMERIC_US = 3600 * Span.SECOND_US;
  private static final int MOST_CHUNKS = 60;

  /** The interval assumed for a first reading, because gateways send once a minute. */
  private static final double USUAL_INTERVAL_S = 60;

  /** Enough for three intervals, whose median is not misled by one gap or one extra reading. */
  private static final int TIMED_READINGS = 4;

  private static final List<Signal> WAVES =
      List.of(Signal.ECG, Signal.PPG, Signal.PPG_INFRARED, Signal.ABP, Signal.EEG);
  private static final List<Signal> NUMERICS =
      List.of(
          Signal.HEART_RATE,
          Signal.PULSE_RATE,
          Signal.SPO2,
          Signal.RESPIRATION_RATE,
          Signal.BODY_TEMPERATURE,
          Signal.BIS,
          Signal.ETCO2,
          Signal.ABP_SYSTOLIC,
          Signal.ABP_DIASTOLIC,
          Signal.ABP_MEAN);

  @Inject private WardQueries ward;
  @Inject private AssociationRepository associations;
  @Inject private ChunkRepository chunks;
  @Inject private ConsoleAccess access;

  /**
   * The cursors are a list of {@code ID:SECONDS}: an association, and the time up to which the
   * screen already has its waves. {@code ID} alone asks for no waves.
   */
  @Transactional
  public ObjectNode of(Caller caller, String cursors) {
    ConsoleAccess.check(caller);
    List<String> items = cursors.isEmpty() ? List.of() : List.of(cursors.split(",", -1));
    if (items.size() > MOST_FEEDS
        || !items.stream().allMatch(item -> item.matches("\\d{1,18}(:\\d{1,11}(\\.\\d{1,9})?)?"))) {
      throw new BadInputException(
          "after takes up to " + MOST_FEEDS + " of ID or ID:SECONDS, joined by commas");
    }
    Set<Long> open =
        ward.watched(0).stream()
            .map(WardQueries.Watched::associationId)
            .collect(Collectors.toSet());
    ObjectNode view = Json.object();
    ObjectNode feeds = view.putObject("feeds");
    Set<String> patients = new HashSet<>();
    for (String item : items) {
      String[] parts = item.split(":", -1);
      if (open.contains(Long.valueOf(parts[0]))) {
        Association association = associations.get(Long.parseLong(parts[0]));
        patients.add(association.patientId());
        ObjectNode feed =
            feeds
                .putObject(parts[0])
                .put("last", Span.seconds(association.span().endUs()))
                .put("arrived", Span.seconds(association.arrivedUs()));
        numerics(feed.putObject("numerics"), association);
        waves(
            feed.putArray("waves"),
            association,
            parts.length == 1 ? Long.MAX_VALUE : Span.micros(Double.parseDouble(parts[1])));
      }
    }
    access.shown(caller, patients);
    return view.put("now", Span.seconds(Span.micros(Instant.now())));
  }

  private void waves(ArrayNode list, Association association, long afterUs) {
    Span own = association.span();
    Span wanted =
        new Span(Math.max(afterUs, Math.max(own.startUs(), own.endUs() - WAVE_US)), own.endUs());
    if (wanted.startUs() >= wanted.endUs()) {
      return;
    }
    int most = (int) Math.min(MOST_CHUNKS, 5 * wanted.lengthS() + 3);
    for (Chunk chunk : newest(association, WAVES, wanted, most)) {
      if (!chunk.channel().isSpot()) {
        ArrayNode counts =
            list.addObject()
                .put("signal", chunk.signal().id())
                .put("start", Span.seconds(chunk.timeUs(0)))
                .put("rateHz", chunk.channel().rateHz())
                .put("gain", chunk.channel().gain())
                .put("baseline", chunk.channel().baseline())
                .putArray("counts");
        IntStream.range(0, chunk.size())
            .map(chunk::count)
            .forEach(count -> counts.add(count == Chunk.MISSING ? null : Integer.valueOf(count)));
      }
    }
  }

  private void numerics(ObjectNode view, Association association) {
    Span own = association.span();
    Map<Signal, NavigableSet<Long>> timesUs = new EnumMap<>(Signal.class);
    for (Chunk chunk :
        newest(
            association,
            NUMERICS,
            new Span(Math.max(own.startUs(), own.endUs() - NUMERIC_US), own.endUs()),
            TIMED_READINGS)) {
      int last = chunk.size() - 1;
      NavigableSet<Long> recentUs =
          timesUs.computeIfAbsent(chunk.signal(), unused -> new TreeSet<>());
      IntStream.rangeClosed(Math.max(0, chunk.size() - TIMED_READINGS), last)
          .forEach(i -> recentUs.add(chunk.timeUs(i)));
      double timeS = Span.seconds(chunk.timeUs(last));
      double intervalS =
          chunk.channel().isSpot() ? intervalS(recentUs) : 1 / chunk.channel().rateHz();
      view.putObject(chunk.signal().id())
          .put("time", timeS)
          .put("intervalS", intervalS)
          .put("doubtful", chunk.channel().doubtful())
          .put(
              "value",
              chunk.signal().isReading(chunk.value(last))
                  ? Double.valueOf(chunk.value(last))
                  : null);
    }
  }

  /** The median of the last intervals. If there are only two, the shorter one. */
  private static double intervalS(NavigableSet<Long> timesUs) {
    List<Long> newestUs = timesUs.descendingSet().stream().limit(TIMED_READINGS).toList();
    long[] intervalsUs =
        IntStream.range(1, newestUs.size())
            .mapToLong(i -> newestUs.get(i - 1) - newestUs.get(i))
            .sorted()
            .toArray();
    return intervalsUs.length == 0
        ? USUAL_INTERVAL_S
        : Span.seconds(intervalsUs[(intervalsUs.length - 1) / 2]);
  }

  private List<Chunk> newest(Association association, List<Signal> signals, Span span, int most) {
    return chunks.newest(association.deviceId(), signals, span, most).stream()
        .flatMap(chunk -> chunk.within(span).stream())
        .toList();
  }
}
