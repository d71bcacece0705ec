package org.pulsegate.computation.recovery;

import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.pulsegate.computation.analysis.Method;
import org.pulsegate.computation.analysis.Settings;
import org.pulsegate.computation.beats.Beats;
import org.pulsegate.computation.signal.Entry;
import org.pulsegate.computation.signal.Result;
import org.pulsegate.computation.signal.Span;

/** One way to judge recovery from the spectra since the end of surgery. */
interface Criterion {
  /**
   * What is known at the moment of judging.
   *
   * @param windowEndUs the end of the present window
   * @param induction that of the same operation, if it was recorded
   */
  record Moment(
      Spectra spectra, long windowEndUs, long surgeryEndUs, Entry.@Nullable Marker induction) {
    Variability now() {
      return spectra.before(windowEndUs);
    }

    /** The patient's own five minutes before induction, cited in the result, if they are usable. */
    Optional<Variability> awake(Result.Builder result) {
      Variability awake =
          induction == null ? null : spectra.before(induction.timeUs(), now().source());
      if (induction == null
          || awake == null
          || awake.found() == null
          || awake.source() != now().source()) {
        return Optional.empty();
      }
      result
          .using(induction)
          .reading(
              awake.source(), Beats.samplesFor(Span.before(induction.timeUs(), Spectra.WINDOW_S)));
      return Optional.of(awake);
    }
  }

  Method method();

  /** Gives the degree of recovery in percent, with the verdict as a part. */
  Result judge(Moment moment, Settings settings, Result.Builder result);
}
