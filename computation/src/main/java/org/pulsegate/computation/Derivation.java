package org.pulsegate.computation;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.pulsegate.computation.analysis.Analyzer;
import org.pulsegate.computation.analysis.Archive;
import org.pulsegate.computation.analysis.Episode;
import org.pulsegate.computation.analysis.Figure;
import org.pulsegate.computation.analysis.Method;
import org.pulsegate.computation.analysis.Settings;
import org.pulsegate.computation.analysis.Ticks;
import org.pulsegate.computation.beats.Beats;
import org.pulsegate.computation.oximetry.SleepStudy;
import org.pulsegate.computation.signal.Entry;
import org.pulsegate.computation.signal.Result;
import org.pulsegate.computation.signal.SampleSource;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.computation.stay.DeviceSamples;
import org.pulsegate.computation.stay.StayEpisodes;

/**
 * Runs every method for one association, over its stay. The server, {@code import} and {@code
 * analyze} all derive through this class, so they give the same numbers. Keeping an instance only
 * saves time: a new one gives the same results for any tick. Not thread-safe.
 */
public final class Derivation {
  private final StayEpisodes episodes;
  private final Beats beats;
  private final Set<String> switchedOn;
  private final List<Analyzer> analyzers;

  /** The results that fell due in one tick. */
  public record Step(long tick, List<Result> results) {}

  /** For a device that is alone in its stay. The start is the Unix time of the first sample. */
  public Derivation(SampleSource samples, Settings settings, long startUs, Archive archive) {
    this(new StayEpisodes(new Episode(samples, settings, startUs, archive)), settings);
  }

  /**
   * For one association of a stay. Ticks and results count from its first sample. The results of
   * the stay are those of all its associations, each derived with the rest as the others.
   */
  public Derivation(
      DeviceSamples own, List<DeviceSamples> others, Settings settings, Archive archive) {
    this(StayEpisodes.of(own, others, settings, archive), settings);
  }

  private Derivation(StayEpisodes episodes, Settings settings) {
    this.episodes = episodes;
    switchedOn =
        Methods.all().stream().filter(settings::uses).map(Method::id).collect(Collectors.toSet());
    Map<Episode, Beats> shared = new HashMap<>();
    beats = shared.computeIfAbsent(episodes.in(StayEpisodes.Scope.DEVICE), Beats::new);
    analyzers =
        Methods.analyzers(
            settings, scope -> shared.computeIfAbsent(episodes.in(scope), Beats::new));
  }

  /** Derives the ticks from one up to, but not including, another, and hands each on in turn. */
  public void derive(long fromTick, long toTick, List<Entry> entries, Consumer<Step> consumer) {
    episodes.begin(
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
      episodes.end();
    }
  }

  /** How a result of this episode came about. The archive holds the episode's other results. */
  public List<Figure> figures(Result result, List<Entry> entries, Archive published) {
    episodes.begin(result.span(), entries);
    try {
      return analyzers.stream()
          .flatMap(analyzer -> analyzer.figures(result, published).stream())
          .toList();
    } finally {
      episodes.end();
    }
  }

  /** For those who fit a method's coefficients to what it measures. */
  public Episode episode() {
    return beats.episode();
  }

  /** The beats, for a consumer that wants those of the tick that it was just handed. */
  public Beats beats() {
    return beats;
  }

  /** Must be told when samples at or after a time have been added to the source. */
  public void forgetFrom(long us) {
    episodes.forgetFrom(us);
    analyzers.forEach(analyzer -> analyzer.forgetFrom(us));
  }

  /** How many ticks it takes until all is said about samples that end at a time. */
  public long ticksFor(long endUs) {
    return ticksFor(endUs, analyzers.stream());
  }

  /** The same without waiting for a night's study to end, which another device may yet carry on. */
  public long ticksForSlots(long endUs) {
    return ticksFor(
        endUs, analyzers.stream().filter(analyzer -> !(analyzer instanceof SleepStudy)));
  }

  private static long ticksFor(long endUs, Stream<Analyzer> among) {
    return Ticks.at(endUs + among.mapToLong(Analyzer::afterglowUs).max().orElse(0)) + 1;
  }
}
