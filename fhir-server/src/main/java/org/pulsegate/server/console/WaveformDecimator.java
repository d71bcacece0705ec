package org.pulsegate.server.console;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;
import org.pulsegate.computation.signal.Channel;
import org.pulsegate.computation.signal.Chunk;
import org.pulsegate.computation.signal.Reading;
import org.pulsegate.computation.signal.SampleSource;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.server.fhir.format.Json;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * One signal over a span, in no more points than a screen can show. Where there are more samples,
 * each slice of time keeps its lowest and its highest, so no dip is lost. A gap is a null. The
 * points that the device itself doubted are listed by their index.
 */
public final class WaveformDecimator {
  private static final int SLICES = 2000;
  private static final long PAGE_US = 600 * Span.SECOND_US;

  /** Spot readings further apart than this are not joined. */
  private static final long SPOT_GAP_US = 150 * Span.SECOND_US;

  private final ObjectNode view = Json.object();
  private final ArrayNode times = view.putArray("time");
  private final ArrayNode values = view.putArray("value");
  private final ArrayNode doubtful = view.putArray("doubtful");
  private final List<Reading> slice = new ArrayList<>();
  private final long sliceUs;
  private long lastUs = Long.MIN_VALUE;
  private boolean reduced;

  private WaveformDecimator(long sliceUs) {
    this.sliceUs = sliceUs;
  }

  /** The span is in the source's own time, whose zero is the Unix time {@code originUs}. */
  public static ObjectNode of(SampleSource source, Signal signal, Span span, long originUs) {
    WaveformDecimator decimator =
        new WaveformDecimator(Math.max(1, (span.endUs() - span.startUs()) / SLICES));
    for (long fromUs = span.startUs(); fromUs < span.endUs(); fromUs += PAGE_US) {
      Span page = new Span(fromUs, Math.min(span.endUs(), fromUs + PAGE_US));
      source.read(signal, page).stream()
          .flatMap(chunk -> chunk.within(page).stream())
          .forEach(chunk -> decimator.add(chunk.shifted(originUs)));
    }
    decimator.flush();
    return decimator
        .view
        .put("signal", signal.id())
        .put("unit", TrendSeries.unit(signal.unit()))
        .put("reduced", decimator.reduced);
  }

  private void add(Chunk chunk) {
    Channel channel = chunk.channel();
    long gapUs = channel.isSpot() ? SPOT_GAP_US : Span.micros(3 / channel.rateHz());
    for (int i = 0; i < chunk.size(); i++) {
      long us = chunk.timeUs(i);
      if (us <= lastUs || !chunk.signal().isReading(chunk.value(i))) {
        continue;
      }
      if (lastUs != Long.MIN_VALUE && us - lastUs > Math.max(gapUs, sliceUs)) {
        flush();
        times.add(Span.seconds(lastUs + (us - lastUs) / 2));
        values.addNull();
      } else if (!slice.isEmpty() && us - slice.get(0).timeUs() >= sliceUs) {
        flush();
      }
      slice.add(new Reading(us, chunk.value(i), channel));
      lastUs = us;
    }
  }

  private void flush() {
    List<Reading> kept = slice;
    if (slice.size() > 2) {
      Comparator<Reading> byValue = Comparator.comparingDouble(Reading::value);
      kept =
          Stream.of(Collections.min(slice, byValue), Collections.max(slice, byValue))
              .distinct()
              .sorted(Comparator.comparingLong(Reading::timeUs))
              .toList();
      reduced = true;
    }
    for (Reading reading : kept) {
      if (reading.channel().doubtful()) {
        doubtful.add(times.size());
      }
      times.add(Span.seconds(reading.timeUs()));
      values.add(reading.value());
    }
    slice.clear();
  }
}
