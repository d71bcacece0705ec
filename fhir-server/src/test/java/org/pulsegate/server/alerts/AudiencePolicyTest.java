package org.pulsegate.server.alerts;

import static org.assertj.core.api.Assertions.assertThat;
import static org.pulsegate.server.alerts.Fixtures.S;
import static org.pulsegate.server.alerts.Fixtures.active;
import static org.pulsegate.server.alerts.Fixtures.site;

import org.junit.jupiter.api.Test;
import org.pulsegate.persistence.alerts.AlertRepository;
import org.pulsegate.persistence.alerts.AlertRepository.Audience;

class AudiencePolicyTest {
  private static final long NOW_S = 10_000;
  private static final AlertRepository.Row ACTIVE =
      active(new AlertKey("spo2-low#0"), Audience.UNDECIDED);

  private static Audience decide(AlertRepository.Row row, long untilS, long lagS) {
    return AudiencePolicy.decide(
        row,
        untilS * S,
        () -> false,
        timeUs -> AudiencePolicy.isRecent(timeUs, NOW_S * S, site(""), () -> lagS * S));
  }

  private static AlertRepository.Row endedAgo(long seconds) {
    return ACTIVE.ended((NOW_S - seconds) * S, NOW_S * S);
  }

  @Test
  void anActiveAlertPagesHoweverLongAgoItBegan() {
    assertThat(decide(ACTIVE, NOW_S, 0)).isEqualTo(Audience.SUBSCRIBERS);
  }

  @Test
  void anEndedAlertPagesOnlyWithinTheLateness() {
    assertThat(decide(endedAgo(900), NOW_S, 0)).isEqualTo(Audience.SUBSCRIBERS);
    assertThat(decide(endedAgo(901), NOW_S, 0)).isEqualTo(Audience.NOBODY);
  }

  @Test
  void anAlertThatIsActiveWhereAnOldBacklogEndsIsHeld() {
    assertThat(decide(ACTIVE, NOW_S - 3600, 0)).isEqualTo(Audience.UNDECIDED);
  }

  @Test
  void aSlowClocksAlertsPageAsLiveOnesDo() {
    assertThat(decide(endedAgo(3600), NOW_S - 3600, 3600)).isEqualTo(Audience.SUBSCRIBERS);
  }

  @Test
  void aFastClockDoesNotMakeARecentAlertOld() {
    assertThat(decide(endedAgo(10), NOW_S, -3600)).isEqualTo(Audience.SUBSCRIBERS);
  }

  @Test
  void anImportPagesNobody() {
    assertThat(AudiencePolicy.decide(ACTIVE, NOW_S * S, () -> true, timeUs -> true))
        .isEqualTo(Audience.NOBODY);
  }

  @Test
  void thoseWhoWerePagedAreToldOfAnEndHoweverOld() {
    assertThat(decide(endedAgo(5000).to(Audience.SUBSCRIBERS), NOW_S, 0))
        .isEqualTo(Audience.SUBSCRIBERS);
  }

  @Test
  void anUndecidedAlertWaitsAMinuteAndAFindingOfASharedOneNinetySeconds() {
    assertThat(AudiencePolicy.isOverdue(60_000_000, false)).isFalse();
    assertThat(AudiencePolicy.isOverdue(61_000_000, false)).isTrue();
    assertThat(AudiencePolicy.isOverdue(90_000_000, true)).isFalse();
    assertThat(AudiencePolicy.isOverdue(91_000_000, true)).isTrue();
  }
}
