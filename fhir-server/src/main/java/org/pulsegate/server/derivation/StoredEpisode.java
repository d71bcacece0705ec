package org.pulsegate.server.derivation;

import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.pulsegate.computation.Derivation;
import org.pulsegate.computation.analysis.Archive;
import org.pulsegate.computation.analysis.Figure;
import org.pulsegate.computation.analysis.Settings;
import org.pulsegate.computation.analysis.Ticks;
import org.pulsegate.computation.signal.Chunk;
import org.pulsegate.computation.signal.Entry;
import org.pulsegate.computation.signal.Result;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.association.Association;
import org.pulsegate.persistence.derivation.EntryRepository;
import org.pulsegate.persistence.samples.ChunkRepository;

/** An association's samples in the store, and a derivation over them. Not thread-safe. */
public final class StoredEpisode {
  private final ChunkRepository chunks;
  private final Derivation derivation;
  private Association association;
  private Set<Signal> signals;

  public StoredEpisode(
      ChunkRepository chunks, Association association, Settings settings, Archive archive) {
    this.chunks = chunks;
    this.association = association;
    signals = chunks.signalsOf(association.deviceId());
    derivation = new Derivation(this::read, settings, association.span().startUs(), archive);
  }

  Derivation derivation() {
    return derivation;
  }

  /** Takes the association as it is in a later turn, by which it may have grown. */
  void update(Association current) {
    association = current;
    signals = chunks.signalsOf(current.deviceId());
  }

  /** Derives the ticks from one up to another. */
  public List<Derivation.Step> derive(EntryRepository entries, long from, long to) {
    List<Derivation.Step> steps = new ArrayList<>();
    derivation.derive(from, to, entriesFor(entries, from, to), steps::add);
    return steps;
  }

  /** How the result of a tick came about. */
  public List<Figure> figures(
      EntryRepository entries, long tick, Result result, Archive published) {
    return derivation.figures(result, entriesFor(entries, tick, tick + 1), published);
  }

  private List<Entry> entriesFor(EntryRepository entries, long from, long to) {
    long originUs = association.span().startUs();
    return entries
        .of(
            association.patientId(),
            association.id(),
            Ticks.span(from).hull(Ticks.span(to - 1)).shifted(originUs))
        .stream()
        .map(entry -> entry.shifted(-originUs))
        .toList();
  }

  /** The device's samples, cut to the association: the next patient's begin where it ends. */
  private List<Chunk> read(Signal signal, Span span) {
    Span own = association.span();
    Span wanted = span.shifted(own.startUs());
    return wanted.overlaps(own) && signals.contains(signal)
        ? chunks.read(association.deviceId(), signal, wanted).stream()
            .flatMap(chunk -> chunk.within(own).stream())
            .map(chunk -> chunk.shifted(-own.startUs()))
            .toList()
        : List.of();
  }
}
