package org.pulsegate.computation.stay;

import java.util.List;
import org.pulsegate.computation.analysis.Archive;
import org.pulsegate.computation.analysis.Episode;
import org.pulsegate.computation.analysis.Settings;
import org.pulsegate.computation.analysis.Sources;
import org.pulsegate.computation.signal.Chunk;
import org.pulsegate.computation.signal.SampleSource;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;

/** One device with unchanged hardware and firmware, over its associations, in an episode's time. */
final class Sensor implements SampleSource, Sources {
  private final List<DeviceSamples> parts;
  private final long originUs;
  private final Episode episode;

  /** The parts are earliest first, and the origin is the Unix time of the episode's time 0. */
  Sensor(List<DeviceSamples> parts, long originUs, Settings settings) {
    this.parts = parts;
    this.originUs = originUs;
    episode = new Episode(this, this, settings, originUs, Archive.EMPTY);
  }

  /** Some of one association's samples, with their times counted from an origin. */
  static List<Chunk> read(DeviceSamples part, long originUs, Signal signal, Span span) {
    Span wanted = span.shifted(originUs);
    return part.mayHave(signal) && wanted.overlaps(part.span())
        ? part.read(signal, wanted).stream()
            .flatMap(chunk -> chunk.within(part.span()).stream())
            .map(chunk -> chunk.shifted(-originUs))
            .toList()
        : List.of();
  }

  @Override
  public List<Chunk> read(Signal signal, Span span) {
    return parts.stream().flatMap(part -> read(part, originUs, signal, span).stream()).toList();
  }

  @Override
  public long firstUs() {
    return startUs();
  }

  long startUs() {
    return parts.get(0).span().startUs() - originUs;
  }

  /** This sensor's samples and no others. It keeps what has been read in a run. */
  Episode episode() {
    return episode;
  }

  String deviceId() {
    return parts.get(0).deviceId();
  }

  String model() {
    return parts.get(0).model();
  }

  List<DeviceSamples> parts() {
    return parts;
  }

  boolean mayHave(SignalGroup group) {
    return parts.stream().anyMatch(part -> group.leads().stream().anyMatch(part::mayHave));
  }

  /** The association that began last by a time, or else the first. */
  DeviceSamples partAt(long us) {
    return parts.stream()
        .filter(part -> part.span().startUs() - originUs <= us)
        .reduce(parts.get(0), (earlier, later) -> later);
  }
}
