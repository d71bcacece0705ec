package org.pulsegate.computation.oximetry;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.pulsegate.computation.Bed;
import org.pulsegate.computation.analysis.Archive;
import org.pulsegate.computation.signal.Decimals;
import org.pulsegate.computation.signal.Part;
import org.pulsegate.computation.signal.Quantity;
import org.pulsegate.computation.signal.Result;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;

@Tag("slow")
class StudyModesTest {
  private static final int HOUR = 3600;

  /**
   * Worn, from 22:00 on: until 01:00, from 03:00 to 08:00, and from 23:30 the next day for an hour.
   */
  private static Bed nights(String start, String settings) {
    return new Bed()
        .with(
            Signal.SPO2,
            0.25,
            26.5 * HOUR,
            t ->
                t < 3 * HOUR || (t >= 5 * HOUR && t < 10 * HOUR) || t >= 25.5 * HOUR
                    ? 96
                    : Double.NaN)
        .startingAt(start)
        .set(settings);
  }

  private static String validHours(Bed bed) {
    return bed.results(Quantity.ODI3).stream()
        .filter(Erasure::concludesStudy)
        .map(result -> Decimals.plain(result.number(Part.VALID_TIME)))
        .collect(Collectors.joining(" "));
  }

  @ParameterizedTest
  @CsvSource({
    "odi.mode=gap, 3 5 1",
    "odi.gap-min=120, 8 1",
    "odi.gap-until=06:00, 8 1",
    "odi.mode=schedule, 6 1",
    "odi.mode=schedule;odi.run-on=true, 7 1",
    "odi.mode=schedule;odi.start-time=21:00;odi.end-time=4:00, 4 1",
    "odi.mode=schedule;odi.hours=7, 5 1",
    "odi.mode=single, 3 1"
  })
  void periodsJoinAStudyByItsMode(String settings, String hours) {
    assertThat(validHours(nights("2026-01-05T22:00:00Z", settings))).isEqualTo(hours);
  }

  /** From 23:00 to 07:00 is 7 hours when the clocks go forward, and 9 when they go back. */
  @ParameterizedTest
  @CsvSource({"2026-03-28T22:00:00+01:00,7", "2026-10-24T22:00:00+02:00,9"})
  void theScheduleFollowsTheClockThroughItsChanges(String start, String hours) {
    assertThat(
            validHours(
                new Bed()
                    .with(Signal.SPO2, 0.25, 12 * HOUR, t -> 96)
                    .startingAt(start)
                    .set("odi.mode=schedule;zone=Europe/Berlin")))
        .isEqualTo(hours);
  }

  @Test
  void nightsAreCountedWithThoseOfOtherRecordingsButShortOnesAreNot() {
    Result earlier = new Bed().with(Signal.SPO2, 0.25, 5 * HOUR, t -> 96).last(Quantity.ODI3);
    Span yesterday = earlier.span().shifted(-86_400 * Span.SECOND_US);
    Bed bed =
        nights("2026-01-05T22:00:00Z", "odi.nights-prescribed=3")
            .after(
                (quantity, span) ->
                    List.of(new Archive.Item(yesterday, earlier, "Observation/x/_history/1")));

    assertThat(bed.results(Quantity.SLEEP_STUDY_NIGHTS))
        .extracting(Result::number)
        .containsExactly(1.0, 2.0, 2.0);
    assertThat(bed.last(Quantity.SLEEP_STUDY_NIGHTS).entries())
        .containsExactly("Observation/x/_history/1");
    assertThat(Bed.part(bed.last(Quantity.SLEEP_STUDY_NIGHTS), Part.PRESCRIBED)).isEqualTo(3);
  }

  @ParameterizedTest
  @CsvSource({
    "odi.erase=never,-1",
    "odi.erase=after;odi.erase-after-hours=2,3",
    "odi.erase=at;odi.erase-time=12:00,14"
  })
  void erasureFallsDueAsSet(String settings, double hours) {
    Bed bed =
        new Bed()
            .with(Signal.SPO2, 1, HOUR, t -> 96)
            .startingAt("2026-01-05T22:00:00Z")
            .set(settings);

    assertThat(
            Erasure.dueUs(bed.derivation().episode(), bed.last(Quantity.ODI3))
                .orElse(-HOUR * Span.SECOND_US))
        .isEqualTo(Span.micros(hours * HOUR));
  }
}
