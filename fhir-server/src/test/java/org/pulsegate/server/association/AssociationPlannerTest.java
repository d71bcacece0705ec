package org.pulsegate.server.association;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.association.Association;
import org.pulsegate.persistence.association.DeviceSession;
import org.pulsegate.server.association.AssociationPlanner.Create;
import org.pulsegate.server.association.AssociationPlanner.Keep;
import org.pulsegate.server.association.AssociationPlanner.Move;
import org.pulsegate.server.association.AssociationPlanner.Retire;
import org.pulsegate.server.association.AssociationPlanner.Step;
import org.pulsegate.server.association.AttributedPeriod.Basis;

class AssociationPlannerTest {
  private final DeviceSession session = new DeviceSession("d", new Span(0, 100), null, null, false);
  private List<Association> retired = List.of();

  private static AttributedPeriod period(String patient, long fromUs, long untilUs) {
    return new AttributedPeriod(
        new Span(fromUs, untilUs), patient, null, patient == null ? Basis.UNCLAIMED : Basis.SENDER);
  }

  private Association association(String patient, long fromUs, long untilUs) {
    return new Association(session, patient, new Span(fromUs, untilUs));
  }

  private static Create create(String patient, long fromUs, long untilUs, boolean closed) {
    return new Create(patient, new Span(fromUs, untilUs), closed, Basis.SENDER);
  }

  private static Move move(Association old, String patient, long untilUs, boolean closed) {
    return new Move(old, patient, new Span(old.span().startUs(), untilUs), closed, Basis.SENDER);
  }

  private List<Step> plan(List<Association> existing, AttributedPeriod... periods) {
    return AssociationPlanner.plan(
        session,
        List.of(periods),
        existing,
        startUs -> retired.stream().filter(old -> old.span().startUs() == startUs).toList());
  }

  @Test
  void onlyPeriodsWithAPatientGetAnAssociation() {
    assertThat(plan(List.of(), period(null, 0, 40), period("a", 40, 100)))
        .containsExactly(create("a", 40, 100, false));
  }

  @Test
  void newSamplesExtendTheOpenAssociation() {
    Association a = association("a", 0, 90);
    assertThat(plan(List.of(a), period("a", 0, 100)))
        .containsExactly(new Keep(a, new Span(0, 100), false));
  }

  @Test
  void aHandOverCutsAndClosesTheFirstPatientsAssociation() {
    Association a = association("a", 0, 100);
    assertThat(plan(List.of(a), period("a", 0, 60), period("b", 60, 100)))
        .containsExactly(new Keep(a, new Span(0, 60), true), create("b", 60, 100, false));
  }

  @Test
  void aClosedSessionClosesItsLastAssociation() {
    session.close();
    assertThat(plan(List.of(), period("a", 0, 100))).containsExactly(create("a", 0, 100, true));
  }

  @Test
  void aCorrectionToAnotherPatientMovesTheAssociation() {
    Association a = association("a", 0, 100);
    assertThat(plan(List.of(a), period("b", 0, 100))).containsExactly(move(a, "b", 100, false));
  }

  @Test
  void aLaterStartReplacesTheWholeAssociation() {
    Association a = association("a", 0, 100);
    assertThat(plan(List.of(a), period(null, 0, 10), period("a", 10, 100)))
        .containsExactly(create("a", 10, 100, false), new Retire(a));
  }

  @Test
  void claimingEarlierSamplesLeavesTheLaterAssociationAsItIs() {
    Association a = association("a", 40, 100);
    assertThat(plan(List.of(a), period("a", 0, 100)))
        .containsExactly(create("a", 0, 40, true), new Keep(a, new Span(40, 100), false));
  }

  @Test
  void aChangeOfBasisAloneBeginsNoAssociation() {
    Association a = association("a", 0, 100);
    assertThat(
            plan(
                List.of(a),
                period("a", 0, 50),
                new AttributedPeriod(new Span(50, 100), "a", null, Basis.ASSIGNED)))
        .containsExactly(new Keep(a, new Span(0, 100), false));
  }

  @Test
  void samplesThatTurnOutToBeTestDataLoseTheirRealAssociation() {
    Association real = association("a", 0, 100);
    session.markSimulated();
    assertThat(plan(List.of(real), period("a", 0, 100)))
        .containsExactly(create("a", 0, 100, false), new Retire(real));
  }

  @Test
  void everyAssociationWithinAPatientsPeriodKeepsItsStart() {
    Association first = association("old", 20, 60);
    Association second = association("other", 60, 100);
    assertThat(plan(List.of(first, second), period("a", 0, 100)))
        .containsExactly(
            create("a", 0, 20, true), move(first, "a", 60, true), move(second, "a", 100, false));
  }

  @Test
  void correctingTheFirstPartMovesAndCutsTheAssociation() {
    Association a = association("a", 0, 100);
    assertThat(plan(List.of(a), period("b", 0, 60), period("a", 60, 100)))
        .containsExactly(move(a, "b", 60, true), create("a", 60, 100, false));
  }

  @Test
  void aRetiredAssociationIsRevivedOnlyWithItsOwnStart() {
    Association a = association("a", 0, 50);
    retired = List.of(a);
    assertThat(plan(List.of(), period("b", 0, 100))).containsExactly(move(a, "b", 100, false));
    assertThat(plan(List.of(), period(null, 0, 10), period("a", 10, 100)))
        .containsExactly(create("a", 10, 100, false));
  }

  @Test
  void ofSeveralRetiredAssociationsThePatientsOwnIsRevivedAndElseTheNewest() {
    Association newest = association("b", 0, 100);
    Association own = association("a", 0, 100);
    retired = List.of(newest, own);
    assertThat(plan(List.of(), period("a", 0, 100))).containsExactly(move(own, "a", 100, false));
    assertThat(plan(List.of(), period("c", 0, 100))).containsExactly(move(newest, "c", 100, false));
  }

  @Test
  void aRealAssociationIsNotRevivedForTestData() {
    retired = List.of(association("a", 0, 100));
    session.markSimulated();
    assertThat(plan(List.of(), period("a", 0, 100))).containsExactly(create("a", 0, 100, false));
  }
}
