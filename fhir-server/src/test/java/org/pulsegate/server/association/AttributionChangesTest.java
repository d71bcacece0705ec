package org.pulsegate.server.association;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatNoException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.Test;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.server.association.AttributedPeriod.Basis;
import org.pulsegate.server.support.ConflictException;

class AttributionChangesTest {
  private static AttributedPeriod period(String patient, long fromUs, long untilUs) {
    return new AttributedPeriod(
        new Span(fromUs, untilUs), patient, null, patient == null ? Basis.UNCLAIMED : Basis.SENDER);
  }

  @Test
  void takingTimeFromAPatientIsRefused() {
    assertThatThrownBy(
            () ->
                AttributionChanges.refuseLosses(
                    List.of(period("a", 0, 100)),
                    List.of(period("a", 0, 60), period(null, 60, 100)),
                    "d",
                    UnaryOperator.identity()))
        .isInstanceOf(ConflictException.class)
        .hasMessageContaining("Device/d is on Patient/a");
  }

  @Test
  void claimingUnclaimedTimeIsAllowed() {
    assertThatNoException()
        .isThrownBy(
            () ->
                AttributionChanges.refuseLosses(
                    List.of(period(null, 0, 50), period("a", 50, 100)),
                    List.of(period("b", 0, 50), period("a", 50, 100)),
                    "d",
                    UnaryOperator.identity()));
  }

  @Test
  void aPreviewJoinsAdjoiningMovesAndLeavesOutWhatStays() {
    assertThat(
            AttributionChanges.moves(
                List.of(period("a", 0, 50), period("a", 50, 100)),
                List.of(period("a", 0, 20), period("b", 20, 100))))
        .containsExactly(new AssignmentPreview.Move(new Span(20, 100), "a", "b"));
  }
}
