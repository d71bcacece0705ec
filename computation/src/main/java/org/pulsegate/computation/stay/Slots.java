package org.pulsegate.computation.stay;

import org.pulsegate.computation.analysis.Ticks;
import org.pulsegate.computation.signal.Span;

/**
 * Unix time in steps of 10 s, numbered from the stay's first. Each association has ticks of its
 * own, but these are the same for all, so all choose the same source.
 *
 * @param firstUs where slot 0 begins, in the episode's time
 */
record Slots(long firstUs) {
  /** The origin is the Unix time of the episode's time 0. */
  static Slots of(long originUs, long firstSampleUs) {
    return new Slots(Ticks.span(Ticks.at(originUs + firstSampleUs)).startUs() - originUs);
  }

  /** The slot that holds a time; 0 for an earlier time too. */
  int at(long us) {
    return us < firstUs ? 0 : Math.toIntExact(Ticks.at(us - firstUs));
  }

  Span span(int slot) {
    return Ticks.span(slot).shifted(firstUs);
  }
}
