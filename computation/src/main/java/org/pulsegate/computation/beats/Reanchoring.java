package org.pulsegate.computation.beats;

import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.stream.LongStream;
import org.pulsegate.computation.analysis.Episode;
import org.pulsegate.computation.analysis.Memo;
import org.pulsegate.computation.analysis.Setting;
import org.pulsegate.computation.analysis.Sources;
import org.pulsegate.computation.analysis.Ticks;
import org.pulsegate.computation.signal.Absence;
import org.pulsegate.computation.signal.Result;
import org.pulsegate.computation.signal.Span;

/**
 * Carries what a pulse sensor has measured over to the next. Two sensors give one pulse another
 * size and shape, so a change since a reference is the old sensor's up to the handover, and then
 * the new one's.
 */
public final class Reanchoring {
  /** It is not among the methods' settings, since it decides only whether there is a value. */
  public static final Setting LONGEST_GAP_S =
      Setting.whole(
          "stay.reanchor-s",
          180,
          0,
          900,
          "The longest time with no clean pulse across which pressure and depth are carried over to"
              + " another pulse sensor. Our choice.");

  public static final Absence UNDER_WAY =
      Absence.notYet("The new pulse sensor is being anchored to the old one.");

  private static final int WINDOW_TICKS = 3;

  /**
   * A sensor loses its place some time after its last good pulse, and the next may be on by then.
   */
  private static final int OVERLAP_TICKS = 12;

  /**
   * Two windows of clean pulses in which the patient is taken to be the same.
   *
   * @param before on the earlier sensor; the same as the other if both were on together
   */
  public record Anchor(Beats earlier, Span before, Span after) {
    /** Whether both sensors saw the same pulses, so that nothing need be assumed. */
    public boolean isExact() {
      return before.equals(after);
    }
  }

  private final Episode episode;
  private final Memo<Boolean> cleanTicks;
  private final Map<Episode, Beats> earlierBeats = new HashMap<>();

  Reanchoring(Episode episode, Beats beats) {
    this.episode = episode;
    cleanTicks = episode.memo(256, tick -> Pulse.countClean(beats.ppg(tick)) >= Beats.FEWEST_BEATS);
  }

  /** The beats of the sensor that was the source before this one, since a reference. */
  public Optional<Beats> earlier(Span reference, long nowUs) {
    return change(reference, nowUs).map(this::beatsOf);
  }

  /**
   * Finds the anchor, and notes it in the result. It is empty if the sensor has not changed since
   * the reference.
   *
   * @param otherwise raised if the two sensors' clean pulses lie too far apart
   */
  public Optional<Anchor> anchor(
      Span reference, long nowUs, Absence otherwise, Result.Builder result) {
    return change(reference, nowUs)
        .map(
            change -> {
              Anchor anchor = find(change, nowUs, otherwise);
              long gapS =
                  Math.round(Span.seconds(anchor.after().startUs() - anchor.before().endUs()));
              result.note(
                  "Re-anchored: the pulse sensor has changed"
                      + (gapS > 0
                          ? ", and the patient is taken as unchanged in the "
                              + gapS
                              + " s between the two."
                          : "."));
              return anchor;
            });
  }

  private Anchor find(Sources.SensorChange change, long nowUs, Absence otherwise) {
    Beats earlier = beatsOf(change);
    long gapTicks = episode.settings().whole(LONGEST_GAP_S) / Ticks.SECONDS;
    long changeTick = Ticks.at(change.timeUs());
    // The old sensor's last tick is left out, since its last pulses may be cut off.
    for (long first = changeTick - WINDOW_TICKS - 1; first >= changeTick - OVERLAP_TICKS; first--) {
      if (isClean(first) && earlier.reanchoring().isClean(first)) {
        return new Anchor(earlier, window(first), window(first));
      }
    }
    for (long first = changeTick - OVERLAP_TICKS; first <= changeTick + gapTicks + 1; first++) {
      if (window(first).endUs() > nowUs) {
        throw UNDER_WAY.raised();
      }
      for (long old = first; isClean(first) && old >= first - WINDOW_TICKS - gapTicks; old--) {
        if (earlier.reanchoring().isClean(old)) {
          return new Anchor(earlier, window(old), window(first));
        }
      }
    }
    throw otherwise.raised();
  }

  private Optional<Sources.SensorChange> change(Span reference, long nowUs) {
    return episode.sources().sensorChange(new Span(reference.startUs(), nowUs));
  }

  private Beats beatsOf(Sources.SensorChange change) {
    return earlierBeats.computeIfAbsent(change.earlier(), Beats::new);
  }

  private boolean isClean(long firstTick) {
    return LongStream.range(firstTick, firstTick + WINDOW_TICKS)
        .allMatch(tick -> cleanTicks.get(Ticks.span(tick)));
  }

  private static Span window(long firstTick) {
    return Ticks.span(firstTick).hull(Ticks.span(firstTick + WINDOW_TICKS - 1));
  }
}
