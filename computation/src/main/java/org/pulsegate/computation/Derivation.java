package org.pulsegate.computation;

import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import org.pulsegate.computation.analysis.Analyzer;
import org.pulsegate.computation.analysis.Archive;
import org.pulsegate.computation.analysis.Episode;
import org.pulsegate.computation.analysis.Figure;
import org.pulsegate.computation.analysis.Method;
import org.pulsegate.computation.analysis.Settings;
import org.pulsegate.computation.analysis.Ticks;
import org.pulsegate.computation.beats.Beats;
import org.pulsegate.computation.signal.Entry;
import org.pulsegate.computation.signal.Result;
import org.pulsegate.computation.signal.SampleSource;
import org.pulsegate.computation.signal.Span;

/**
 * Runs every method over one episode. The server, {@code import} and {@code analyze} all derive
 * through this class, so they give the same numbers. Keeping an instance only saves time: a new one
 * gives the same results for any tick. Not thread-safe.
 */
public final class Derivation {
  private final Episode episode;
  private final Beats beats;
  private final Set<String> switchedOn;
  private final List<Analyzer> analyzers;

  /** The results that fell due in one tick. */
  public record Step(long tick, List<Result> results) {}

  /** The start is the Unix time of the first sample. */
  public Derivation(SampleSource samples, Settings settings, long startUs, Archive archive) {
    episode = new Episode(samples, settings, startUs, archive);
    switchedOn =
        Methods.all().stream().filter(settings::uses).map(Method::id).collect(Collectors.toSet());
    beats = new Beats(episode);
    analyzers = Methods.analyzers(episode, beats);
  }

  /** Derives the ticks from one up to, but not including, another, and hands each on in turn. */
  public void derive(long fromTick, long toTick, List<Entry> entries, Consumer<Step> consumer) {
    episode.begin(
        new Span(Ticks.span(fromTick).startUs(), Ticks.readsUntilUs(toTick - 1)), entries);
    try {
      for (long tick = fromTick; tick < toTick; tick++) {
        List<Result> results = new ArrayList<>();
        for (Analyzer analyzer : analyzers) {
          results.addAll(analyzer.results(Ticks.span(tick)));
        }
        results.removeIf(result -> !switchedOn.contains(result.method()));
        consumer.accept(new Step(tick, results));
      }
    } finally {
      episode.end();
    }
  }

  /** How a result of this episode came about. The archive holds the episode's other results. */
  public List<Figure> figures(Result result, List<Entry> entries, Archive published) {
    episode.begin(result.span(), entries);
    try {
      return analyzers.stream()
          .flatMap(analyzer -> analyzer.figures(result, published).stream())
          .toList();
    } finally {
      episode.end();
    }
  }

  /** For those who fit a method's coefficients to what it measures. */
  public Episode episode() {
    return episode;
  }

  /** The beats, for a consumer that wants those of the tick that it was just handed. */
  public Beats beats() {
    return beats;
  }

  /** Must be told when samples at or after a time have been added to the source. */
  public void forgetFrom(long us) {
    episode.forgetFrom(us);
    analyzers.forEach(analyzer -> analyzer.forgetFrom(us));
  }

  /** How many ticks it takes until all is said about samples that end at a time. */
  public long ticksFor(long endUs) {
    return Ticks.at(endUs + analyzers.stream().mapToLong(Analyzer::afterglowUs).max().orElse(0))
        + 1;
  }
}
