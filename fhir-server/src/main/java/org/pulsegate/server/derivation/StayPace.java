package org.pulsegate.server.derivation;

import org.pulsegate.persistence.association.Association;
import org.pulsegate.server.stay.Encounters;
import org.pulsegate.server.stay.Stay;

/**
 * How the rest of its stay holds back an association's ticks.
 *
 * @param waitUs how far its own samples must reach beyond a tick, so that other devices' are in too
 * @param slotTicks how many ticks of a closed association are derived at once. The rest end a
 *     night's study, which another device may yet carry on.
 * @param reachedUs the time that the stay has come to, up to which those are derived
 */
record StayPace(long waitUs, long slotTicks, long reachedUs) {
  static final StayPace NONE = new StayPace(0, Long.MAX_VALUE, 0);

  /**
   * The slot ticks are {@link Long#MAX_VALUE} if the association cannot leave a study unfinished.
   */
  static StayPace of(Association association, Stay stay, long slotTicks, long waitUs, long nowUs) {
    long silentUs = nowUs - TurnPlanner.SILENCE_US;
    boolean othersSend =
        stay.others(association).stream()
            .anyMatch(other -> !other.isClosed() && other.arrivedUs() > silentUs - waitUs);
    // While samples come, they tell the time: a backlog or a slow clock is behind ours.
    boolean anySends = stay.associations().stream().anyMatch(one -> one.arrivedUs() > silentUs);
    return new StayPace(
        othersSend ? waitUs : 0,
        mayGoOn(association, stay, nowUs) ? slotTicks : Long.MAX_VALUE,
        (anySends ? stay.span().endUs() : nowUs) - waitUs);
  }

  /** The same, with no tick beyond the slots. */
  StayPace halted() {
    return new StayPace(waitUs, slotTicks, 0);
  }

  /**
   * Whether the patient is still admitted or, if no admission is known, still has another device.
   */
  private static boolean mayGoOn(Association association, Stay stay, long nowUs) {
    Encounters encounters = stay.encounters();
    if (!encounters.openAt(nowUs).isEmpty()) {
      return true;
    }
    return encounters.periods().stream()
            .noneMatch(period -> period.span().overlaps(association.span()))
        && stay.others(association).stream()
            .anyMatch(
                other -> !other.isClosed() || other.span().endUs() > association.span().endUs());
  }
}
