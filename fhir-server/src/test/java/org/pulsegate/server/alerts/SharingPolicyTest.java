package org.pulsegate.server.alerts;

import static org.assertj.core.api.Assertions.assertThat;
import static org.pulsegate.server.alerts.Fixtures.S;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.pulsegate.computation.alerts.Spell;
import org.pulsegate.persistence.alerts.AlertRepository.Audience;
import org.pulsegate.persistence.alerts.AlertRepository.Row;
import org.pulsegate.persistence.alerts.FindingRepository.Neighbour;

class SharingPolicyTest {
  private static final SharingPolicy POLICY = new SharingPolicy(900 * S, 10_000 * S);
  private static final long OPEN = -1;

  private static Row row(long associationId, long startS, long endS, Audience audience) {
    long endUs = endS == OPEN ? Spell.OPEN : endS * S;
    return new Row(
        "r" + associationId, associationId, "spo2-low#0", startS * S, endUs, endUs, audience);
  }

  private static Neighbour paged(long startS, long endS, long heardS, boolean left) {
    return new Neighbour(row(1, startS, endS, Audience.SUBSCRIBERS), "a", heardS * S, left, 0);
  }

  private static boolean joins(long startS, long endS, long lagS, Neighbour other) {
    return POLICY
        .choose(
            row(2, startS, endS, Audience.SUBSCRIBERS), (startS + 10) * S, lagS * S, List.of(other))
        .isPresent();
  }

  @Test
  void aFindingJoinsAnActiveAlertUnlessThatDeviceHasBeenSilentForLongerThanTheGap() {
    assertThat(joins(9900, OPEN, 0, paged(8000, OPEN, 9000, false))).isTrue();
    assertThat(joins(9901, OPEN, 0, paged(8000, OPEN, 9000, false))).isFalse();
  }

  @Test
  void anEndedAlertIsJoinedOnlyByWhatOverlapsIt() {
    assertThat(joins(9050, 9150, 0, paged(9000, 9100, 10_000, false))).isTrue();
    assertThat(joins(9101, OPEN, 0, paged(9000, 9100, 10_000, false))).isFalse();
  }

  @Test
  void anAlertThatEndedWithItsDeviceGoesOnWithinTheGap() {
    assertThat(joins(9700, OPEN, 0, paged(9000, 9100, 9100, true))).isTrue();
    assertThat(joins(9700, OPEN, 0, paged(9000, 9050, 9100, true))).isFalse();
  }

  @Test
  void anEpisodeInABacklogDoesNotJoinALaterOne() {
    assertThat(joins(9200, 9300, 0, paged(9900, OPEN, 10_000, false))).isFalse();
  }

  @Test
  void aSlowClockIsAllowedFor() {
    assertThat(joins(6300, 6350, 3600, paged(9900, 9950, 10_000, false))).isTrue();
    assertThat(joins(6300, OPEN, 3600, paged(6290, 6400, 10_000, false))).isFalse();
  }

  @Test
  void anAlertThatEndedInTheFutureOrPagedNobodyStandsInForNone() {
    assertThat(joins(9990, OPEN, 0, paged(9980, 10_200, 10_600, false))).isFalse();
    assertThat(
            joins(
                9990,
                OPEN,
                0,
                new Neighbour(row(1, 9000, OPEN, Audience.NOBODY), "a", 10_000 * S, false, 0)))
        .isFalse();
  }

  @Test
  void aFindingWaitsOnlyWhileItsDataLieWithinTheEndedAlert() {
    Row behind = row(2, 100, OPEN, Audience.SUBSCRIBERS);
    List<Row> ended = List.of(row(1, 100, 160, Audience.SUBSCRIBERS));
    assertThat(SharingPolicy.waits(behind, 150 * S, ended)).isTrue();
    assertThat(SharingPolicy.waits(behind, 200 * S, ended)).isFalse();
  }
}
