package org.pulsegate.server.alerts.entered;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.pulsegate.computation.alerts.Rule;
import org.pulsegate.computation.alerts.Spell;
import org.pulsegate.computation.alerts.Walk;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.alerts.AlertRepository;
import org.pulsegate.persistence.alerts.CuffQueue.Reading;
import org.pulsegate.server.alerts.AlertEvidence;

/** Which alerts written cuff readings give, and which they still support once corrected. */
class CuffSeriesTest {
  private static final long MINUTE_US = 60 * Span.SECOND_US;
  private static final long NOW_US = 100 * MINUTE_US;
  private static final Rule LOW = rule("blood-pressure.systolic < 85 until 90, for 30 s");

  private static Rule rule(String text) {
    return Rule.parse("test", text).get(0);
  }

  private static Reading at(int minute, double systolic, double diastolic) {
    return new Reading(
        minute * MINUTE_US, systolic, diastolic, Double.NaN, "Observation/" + minute);
  }

  private static String brief(Spell spell) {
    return spell.startUs() / MINUTE_US + "-" + (spell.isOpen() ? "" : spell.endUs() / MINUTE_US);
  }

  private static List<String> alerts(Rule rule, List<Reading> ofDevices, Reading... written) {
    return Walk.changes(
            rule,
            new CuffSeries(List.of(written), ofDevices, NOW_US).values(rule, timeUs -> false),
            0,
            List.of())
        .stream()
        .map(CuffSeriesTest::brief)
        .toList();
  }

  private static AlertRepository.Row row(int fromMinute, long endUs) {
    return new AlertRepository.Row(
        "a" + fromMinute,
        null,
        LOW.track(),
        fromMinute * MINUTE_US,
        endUs,
        endUs,
        AlertRepository.Audience.SUBSCRIBERS);
  }

  private static Optional<String> support(
      AlertRepository.Row row, List<AlertRepository.Row> known, Reading... written) {
    CuffSeries series = new CuffSeries(List.of(written), List.of(), NOW_US);
    return AlertEvidence.of(
            row,
            earlier -> Walk.changes(LOW, series.values(LOW, timeUs -> false), 0, earlier),
            known)
        .map(CuffSeriesTest::brief);
  }

  @Test
  void oneReadingMeetsTheDelayAndAnAlertEndsAtItsUntil() {
    assertThat(alerts(LOW, List.of(), at(1, 84, 50), at(20, 89, 50), at(40, 90, 50)))
        .containsExactly("1-40");
  }

  @Test
  void aDevicesReadingEndsAnAlertButBeginsNone() {
    assertThat(alerts(LOW, List.of(at(1, 70, 40), at(9, 120, 80)), at(5, 70, 40)))
        .containsExactly("5-9");
  }

  @Test
  void aNormalReadingHidesNoDangerousOneOfTheSameOrAnEarlierTimeThatIsStillNow() {
    assertThat(alerts(LOW, List.of(), at(5, 70, 40), at(5, 120, 80))).containsExactly("5-");
    assertThat(alerts(LOW, List.of(), at(5, 70, 40), at(160, 120, 80))).containsExactly("5-");
  }

  @Test
  void aMeanThatIsNotGivenBeginsNoAlert() {
    assertThat(alerts(rule("blood-pressure.mean < 65"), List.of(), at(1, 70, 40))).isEmpty();
  }

  @Test
  void aTrendIsFollowedButARuleThatNeedsAnotherQuantityIsNot() {
    Rule falling = rule("blood-pressure.systolic falls 40 in 30 min");
    assertThat(alerts(falling, List.of(), at(1, 150, 80), at(20, 105, 60))).containsExactly("20-");
    assertThat(CuffSeries.canFeed(rule("heart-rate > 120 and blood-pressure.mean < 60"))).isFalse();
  }

  @Test
  void anAlertIsSupportedOnlyByReadingsThatWouldRaiseItInItsOwnTime() {
    AlertRepository.Row ended = row(10, 30 * MINUTE_US);
    assertThat(support(ended, List.of(ended), at(20, 80, 50), at(30, 120, 80))).contains("20-30");
    assertThat(support(ended, List.of(ended), at(20, 88, 50), at(30, 120, 80))).isEmpty();
    assertThat(support(ended, List.of(ended), at(30, 120, 80), at(40, 70, 40))).isEmpty();
    AlertRepository.Row later = row(50, Spell.OPEN);
    assertThat(support(later, List.of(ended, later), at(10, 70, 40))).isEmpty();
  }
}
