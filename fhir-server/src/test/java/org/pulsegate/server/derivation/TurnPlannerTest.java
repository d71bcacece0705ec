package org.pulsegate.server.derivation;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.OptionalLong;
import org.junit.jupiter.api.Test;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.derivation.DerivationQueue.Changes;
import org.pulsegate.server.derivation.TurnPlanner.Plan;

/** Ticks last 10 s and read 4 s past their end. Times are in seconds since the first sample. */
class TurnPlannerTest {
  private static final long NONE = Long.MAX_VALUE;
  private static final OptionalLong NO_GAP = OptionalLong.empty();

  private static long at(long seconds) {
    return (1_000_003 + seconds) * Span.SECOND_US;
  }

  /** The last samples arrived as they were taken. */
  private static TurnPlanner samplesUntil(long endS, boolean closed) {
    return new TurnPlanner(
        new Span(at(0), at(endS)), closed, at(endS), endS / 10 + 1, StayPace.NONE);
  }

  private static Plan livePlan(long endS, long nowS) {
    return samplesUntil(endS, false).plan(0, NO_GAP, at(nowS), at(0));
  }

  @Test
  void aTickWaitsForFourSecondsOfSamplesPastItsEnd() {
    assertThat(livePlan(33, 33).toTick()).isEqualTo(2);
    assertThat(livePlan(34, 34).toTick()).isEqualTo(3);
  }

  @Test
  void theNextTurnComesWhenTheSamplesCompleteTheNextTickOrFallSilent() {
    Plan plan = livePlan(35, 35);
    assertThat(plan.wakeUp().readUntilUs()).isEqualTo(at(34));
    assertThat(plan.wakeUp().samplesUs()).isEqualTo(at(44));
    assertThat(plan.wakeUp().dueUs()).isEqualTo(at(50));
  }

  @Test
  void theLastTickIsDerivedAfterFifteenSecondsOfSilence() {
    assertThat(livePlan(35, 49).complete()).isFalse();
    assertThat(livePlan(35, 50).complete()).isTrue();
  }

  @Test
  void timeInWhichTheServerWasDownIsNoSilence() {
    Plan plan = samplesUntil(35, false).plan(0, NO_GAP, at(600), at(595));
    assertThat(plan.toTick()).isEqualTo(3);
    assertThat(plan.wakeUp().dueUs()).isEqualTo(at(610));
  }

  @Test
  void aClosedAssociationIsFinishedAtOnce() {
    Plan plan = samplesUntil(35, true).plan(0, NO_GAP, at(35), at(0));
    assertThat(plan.toTick()).isEqualTo(4);
    assertThat(plan.caughtUp()).isTrue();
    assertThat(plan.wakeUp().dueUs()).isNull();
  }

  @Test
  void aLongRecordingIsDerivedHalfAnHourAtATime() {
    Plan plan = samplesUntil(7200, true).plan(20, NO_GAP, at(9000), at(0));
    assertThat(plan.toTick()).isEqualTo(200);
    assertThat(plan.caughtUp()).isFalse();
    assertThat(plan.wakeUp().dueUs()).isEqualTo(at(9000));
  }

  @Test
  void derivationStopsBeforeABacklogAndPollsForIt() {
    Plan plan = samplesUntil(600, false).plan(0, OptionalLong.of(at(106)), at(600), at(0));
    assertThat(plan.toTick()).isEqualTo(9);
    assertThat(plan.caughtUp()).isFalse();
    assertThat(plan.wakeUp().samplesUs()).isEqualTo(NONE);
    assertThat(plan.wakeUp().dueUs()).isEqualTo(at(603));
  }

  @Test
  void aBacklogBehindTheCursorDoesNotMoveItBack() {
    assertThat(samplesUntil(600, false).plan(50, OptionalLong.of(at(106)), at(600), at(0)).toTick())
        .isEqualTo(50);
  }

  @Test
  void lateDataRewindToTheFirstTickThatReadTheirTime() {
    assertThat(samplesUntil(600, false).firstTick(50, 0, new Changes(at(102), at(102), NONE)))
        .isEqualTo(9);
  }

  @Test
  void newDataSkipNoTick() {
    assertThat(samplesUntil(600, false).firstTick(20, 0, new Changes(at(590), at(590), NONE)))
        .isEqualTo(20);
  }

  @Test
  void ticksWhoseSamplesAreGoneAreNotDerivedAgain() {
    assertThat(samplesUntil(600, false).firstTick(50, 30, new Changes(at(102), NONE, NONE)))
        .isEqualTo(30);
  }

  @Test
  void aCutWithdrawsOnlyTheTicksThatCannotBeDerivedAgain() {
    TurnPlanner planner = samplesUntil(105, true);
    assertThat(planner.firstRetractedTick(0, at(105))).isEqualTo(11);
    assertThat(planner.firstRetractedTick(30, at(105))).isEqualTo(10);
  }

  @Test
  void aBacklogAfterAnExpiredMonthReopensOnlyTheTicksSinceThen() {
    assertThat(samplesUntil(600, false).resumeTick(at(305), new Changes(at(100), at(100), NONE)))
        .hasValue(30);
  }

  @Test
  void neitherAnEntryNorACutReopensExpiredTicks() {
    TurnPlanner planner = samplesUntil(600, false);
    assertThat(planner.resumeTick(at(305), new Changes(at(400), NONE, NONE))).isEmpty();
    assertThat(planner.resumeTick(at(305), new Changes(at(400), at(400), at(400)))).isEmpty();
  }

  @Test
  void aTickWaitsABoundedTimeForTheStaysOtherDevices() {
    StayPace pace = new StayPace(2 * Span.SECOND_US, Long.MAX_VALUE, 0);
    TurnPlanner.Plan early =
        new TurnPlanner(new Span(at(0), at(105)), false, at(105), 400, pace)
            .plan(9, OptionalLong.empty(), at(105), 0);
    assertThat(early.toTick()).isEqualTo(9);
    assertThat(early.wakeUp().samplesUs()).isEqualTo(at(106));
    assertThat(early.wakeUp().readUntilUs()).isEqualTo(at(94));
    assertThat(
            new TurnPlanner(new Span(at(0), at(106)), false, at(106), 400, pace)
                .plan(9, OptionalLong.empty(), at(106), 0)
                .toTick())
        .isEqualTo(10);
  }

  @Test
  void aClosedAssociationPublishesItsSlotsAtOnceAndEndsItsStudyAsTheStayGoesOn() {
    Span span = new Span(at(0), at(100));
    TurnPlanner.Plan atOnce =
        new TurnPlanner(span, true, at(100), 100, new StayPace(0, 17, at(100)))
            .plan(9, OptionalLong.empty(), at(100), 0);
    assertThat(atOnce.toTick()).isEqualTo(17);
    assertThat(atOnce.complete()).isTrue();
    assertThat(atOnce.wakeUp().dueUs()).isEqualTo(at(110));
    TurnPlanner.Plan later =
        new TurnPlanner(span, true, at(100), 100, new StayPace(0, 17, at(1004)))
            .plan(17, OptionalLong.empty(), at(1004), 0);
    assertThat(later.toTick()).isEqualTo(100);
    assertThat(later.wakeUp().dueUs()).isNull();
  }
}
