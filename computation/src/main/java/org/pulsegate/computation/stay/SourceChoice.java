package org.pulsegate.computation.stay;

import java.util.ArrayList;
import java.util.BitSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.NavigableSet;
import java.util.Objects;
import java.util.OptionalLong;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.IntStream;
import org.pulsegate.computation.analysis.Settings;
import org.pulsegate.computation.signal.Chunk;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;

/**
 * The source of one signal group at each moment: the best of the sensors that are sending. No
 * sample after a moment bears on its source, so the choice does not depend on when it is made.
 */
final class SourceChoice {
  /** A time in which one sensor is the source. */
  record Stretch(Sensor sensor, Span span) {}

  private final SignalGroup group;
  private final List<Sensor> sensors;
  private final Slots slots;
  private final SourceRanking ranking;
  private final BitSet chosen = new BitSet();
  private final NavigableMap<Long, Stretch> stretches = new TreeMap<>();

  SourceChoice(SignalGroup group, List<Sensor> sensors, Slots slots, Settings settings) {
    this.group = group;
    this.sensors = sensors;
    this.slots = slots;
    ranking = new SourceRanking(group, slots, settings);
  }

  /** The stretches within a span, cut to it, earliest first. */
  List<Stretch> within(Span span) {
    if (span.endUs() <= span.startUs()) {
      return List.of();
    }
    int last = slots.at(span.endUs() - 1);
    for (int slot = chosen.nextClearBit(slots.at(span.startUs()));
        slot <= last;
        slot = chosen.nextClearBit(slot)) {
      choose(slot);
      chosen.set(slot);
    }
    long fromUs = Objects.requireNonNullElse(stretches.floorKey(span.startUs()), span.startUs());
    return stretches.subMap(fromUs, span.endUs()).values().stream()
        .filter(stretch -> stretch.span().overlaps(span))
        .map(stretch -> new Stretch(stretch.sensor(), common(stretch.span(), span)))
        .toList();
  }

  /** One of the group's signals from its sources, with a gap after each change of sensor. */
  List<Chunk> read(Signal signal, Span span) {
    // A slow number's sample stands for the time until the next, so it may lie long before.
    long beforeUs =
        group.gapUs() + (signal.isWave() ? Span.SECOND_US : Chunk.MAX_SECONDS * Span.SECOND_US);
    List<Chunk> chunks = new ArrayList<>();
    Stretch previous = null;
    long resumeUs = Long.MIN_VALUE;
    for (Stretch stretch : within(new Span(span.startUs() - beforeUs, span.endUs()))) {
      if (previous != null && !previous.sensor().equals(stretch.sensor())) {
        resumeUs = previous.span().endUs() + group.gapUs();
      }
      Span kept = new Span(Math.max(resumeUs, stretch.span().startUs()), stretch.span().endUs());
      stretch
          .sensor()
          .episode()
          .chunks(signal, span)
          .forEach(chunk -> chunk.within(kept).ifPresent(chunks::add));
      previous = stretch;
    }
    return chunks;
  }

  /** When a stretch's sensor was first usable in it, going by the slots that are over by a time. */
  OptionalLong usableFromUs(Stretch stretch, long nowUs) {
    return IntStream.rangeClosed(
            slots.at(stretch.span().startUs()), slots.at(stretch.span().endUs() - 1))
        .filter(
            slot -> slots.span(slot).endUs() <= nowUs && ranking.isUsable(stretch.sensor(), slot))
        .mapToLong(slot -> Math.max(stretch.span().startUs(), slots.span(slot).startUs()))
        .findFirst();
  }

  void forgetFrom(long us) {
    int slot = slots.at(us);
    long fromUs = slots.span(slot).startUs();
    chosen.clear(slot, Integer.MAX_VALUE);
    ranking.forgetFrom(slot);
    stretches.tailMap(fromUs).clear();
    Map.Entry<Long, Stretch> last = stretches.lastEntry();
    if (last != null && last.getValue().span().endUs() > fromUs) {
      stretches.put(
          last.getKey(), new Stretch(last.getValue().sensor(), new Span(last.getKey(), fromUs)));
    }
  }

  private void choose(int slot) {
    Span span = slots.span(slot);
    Map<Sensor, List<Span>> sending = new LinkedHashMap<>();
    NavigableSet<Long> edgesUs = new TreeSet<>();
    for (Sensor sensor : sensors) {
      for (Span part : sensor.mayHave(group) ? sending(sensor, span) : List.<Span>of()) {
        sending.computeIfAbsent(sensor, key -> new ArrayList<>()).add(part);
        edgesUs.addAll(List.of(part.startUs(), part.endUs()));
      }
    }
    List<Sensor> ranked = sending.keySet().stream().sorted(ranking.in(slot)).toList();
    List<Long> cutsUs = List.copyOf(edgesUs);
    for (int i = 1; i < cutsUs.size(); i++) {
      Span piece = new Span(cutsUs.get(i - 1), cutsUs.get(i));
      ranked.stream()
          .filter(
              sensor -> sending.getOrDefault(sensor, List.of()).stream().anyMatch(piece::overlaps))
          .findFirst()
          .ifPresent(sensor -> add(sensor, piece));
    }
  }

  /** The parts of a slot in which a sensor has lately sent a sample, however those were batched. */
  private List<Span> sending(Sensor sensor, Span slot) {
    List<Span> held = new ArrayList<>();
    for (Signal signal : group.leads()) {
      for (Chunk chunk :
          sensor
              .episode()
              .chunks(signal, new Span(slot.startUs() - group.holdUs(), slot.endUs()))) {
        if (chunk.channel().isSpot()) {
          IntStream.range(0, chunk.size())
              .forEach(i -> held.add(new Span(chunk.timeUs(i), chunk.timeUs(i) + group.holdUs())));
        } else {
          held.add(new Span(chunk.timeUs(0), chunk.span().endUs() + group.holdUs()));
        }
      }
    }
    return held.stream().filter(slot::overlaps).map(span -> common(span, slot)).toList();
  }

  /** Adds a stretch, and joins it with its neighbours if those are the same sensor's. */
  private void add(Sensor sensor, Span span) {
    Span joined = span;
    Map.Entry<Long, Stretch> before = stretches.lowerEntry(span.startUs());
    if (before != null
        && before.getValue().sensor().equals(sensor)
        && before.getValue().span().endUs() == span.startUs()) {
      joined = joined.hull(before.getValue().span());
    }
    Stretch after = stretches.get(span.endUs());
    if (after != null && after.sensor().equals(sensor)) {
      joined = joined.hull(after.span());
      stretches.remove(span.endUs());
    }
    stretches.put(joined.startUs(), new Stretch(sensor, joined));
  }

  private static Span common(Span first, Span second) {
    return new Span(
        Math.max(first.startUs(), second.startUs()), Math.min(first.endUs(), second.endUs()));
  }
}
