package org.pulsegate.computation.vascular;

import java.util.ArrayList;
import java.util.EnumMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.pulsegate.computation.analysis.Analyzer;
import org.pulsegate.computation.analysis.Episode;
import org.pulsegate.computation.analysis.Method;
import org.pulsegate.computation.analysis.Setting;
import org.pulsegate.computation.analysis.Ticks;
import org.pulsegate.computation.signal.Event;
import org.pulsegate.computation.signal.Quantity;
import org.pulsegate.computation.signal.Result;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;

/** Events that may explain a change of vascular age: entered ones, and those that sensors show. */
public final class LifeEvents implements Analyzer {
  private static final Map<Signal, Setting> RANGES =
      Stream.of(
              Signal.AMBIENT_TEMPERATURE,
              Signal.HUMIDITY,
              Signal.AIR_PRESSURE,
              Signal.ALTITUDE,
              Signal.MOTION)
          .collect(
              Collectors.toMap(
                  signal -> signal,
                  LifeEvents::range,
                  (first, second) -> first,
                  () -> new EnumMap<>(Signal.class)));
  private static final List<Event> ENTERED =
      List.of(Event.MEAL, Event.EXERCISE, Event.MEDICINE, Event.URINATION, Event.SLEEP);

  public static final Method METHOD =
      new Method(
          "life-events",
          1,
          "Events found when a sensor enters a set range",
          List.copyOf(RANGES.values()));

  private final Episode episode;

  public LifeEvents(Episode episode) {
    this.episode = episode;
  }

  private static Setting range(Signal signal) {
    return Setting.table(
        "life-events." + signal.id(),
        "",
        "low:high",
        rows -> rows.length == 1 && rows[0].length == 2 && rows[0][0] < rows[0][1],
        "An event is found when a minute's mean enters this range.");
  }

  @Override
  public List<Result> results(Span tick) {
    List<Result> results = new ArrayList<>();
    for (Span minute : Ticks.slots(tick, Ticks.MINUTE_S)) {
      List<Signal> signals = entering(minute);
      if (!signals.isEmpty()) {
        Result.Builder result = episode.result(Quantity.LIFE_EVENT, METHOD, minute);
        signals.forEach(
            signal ->
                result
                    .reading(signal, Span.before(minute.endUs(), 2 * Ticks.MINUTE_S))
                    .note(signal.id() + " has entered its set range."));
        results.add(result.value(signals.size()));
      }
    }
    return results;
  }

  /** What a change is put down to, given the time before it. */
  String cause(Span before, Result.Builder result) {
    Set<String> causes = new LinkedHashSet<>();
    for (Event event : ENTERED) {
      episode
          .latest(event, before.endUs())
          .filter(entered -> entered.timeUs() >= before.startUs())
          .ifPresent(
              entered -> {
                result.using(entered);
                causes.add("activity (" + event.id() + ")");
              });
    }
    for (Span minute :
        Ticks.slots(new Span(Math.max(0, before.startUs()), before.endUs()), Ticks.MINUTE_S)) {
      for (Signal signal : entering(minute)) {
        result.reading(signal, minute);
        causes.add((signal == Signal.MOTION ? "activity (" : "environment (") + signal.id() + ")");
      }
    }
    return causes.isEmpty()
        ? "unexplained, possibly psychogenic"
        : "attributed to " + String.join(" and ", causes);
  }

  private List<Signal> entering(Span minute) {
    List<Signal> signals = new ArrayList<>();
    RANGES.forEach(
        (signal, setting) -> {
          for (double[] range : episode.settings().table(setting)) {
            double now = episode.mean(signal, minute);
            double before = episode.mean(signal, minute.shifted(minute.startUs() - minute.endUs()));
            if (now >= range[0] && now <= range[1] && (before < range[0] || before > range[1])) {
              signals.add(signal);
            }
          }
        });
    return signals;
  }
}
