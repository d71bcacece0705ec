package org.pulsegate.server.alerts;

import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import org.pulsegate.computation.alerts.Point;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.alerts.AlertRepository.Audience;
import org.pulsegate.persistence.alerts.AlertRepository.Row;
import org.pulsegate.persistence.alerts.FindingRepository.Neighbour;

/**
 * Decides whether a finding belongs to an alert that another of the patient's sources has raised.
 *
 * @param gapUs the longest break in monitoring that an alert outlasts
 */
record SharingPolicy(long gapUs, long nowUs) {
  /** Two devices see one change this far apart, as their averaging and their clocks differ. */
  static final long SLACK_US = 10 * Span.SECOND_US;

  /**
   * Returns the neighbour whose alert a finding joins. An active one is preferred.
   *
   * @param untilUs how far the finding's data have been evaluated
   * @param lagUs our time less that of the finding's device
   * @param neighbours findings that mean the same
   */
  Optional<Neighbour> choose(Row row, long untilUs, long lagUs, List<Neighbour> neighbours) {
    Span own =
        new Span(row.startUs(), row.isOpen() ? Math.max(row.startUs(), untilUs) : row.endUs())
            .shifted(lagUs);
    return neighbours.stream()
        .filter(other -> isOtherSource(row, other.row()))
        // An alert that paged nobody must not stand in for one that pages.
        .filter(
            other ->
                other.row().audience() == Audience.SUBSCRIBERS || row.audience() == Audience.NOBODY)
        .filter(other -> meets(row, own, other))
        .max(Comparator.comparingLong(other -> other.row().endUs()));
  }

  /**
   * Whether an active finding waits for more data before it makes its alert active again. A gateway
   * that is a minute behind still shows an episode of which a faster device has shown the end.
   */
  static boolean waits(Row row, long untilUs, List<Row> others) {
    return row.isOpen()
        && others.stream().noneMatch(Row::isOpen)
        && others.stream().anyMatch(other -> untilUs <= other.settledUs() + SLACK_US);
  }

  private static boolean isOtherSource(Row row, Row other) {
    return !Objects.equals(row.associationId(), other.associationId())
        || (row.associationId() == null && !row.track().equals(other.track()));
  }

  private boolean meets(Row row, Span own, Neighbour other) {
    boolean begunInTime = other.row().startUs() + other.lagUs() <= own.endUs() + SLACK_US;
    if (other.row().isOpen()) {
      // After a long silence an active alert is old news, so a new source pages anew.
      return own.startUs() <= other.heardUs() + other.lagUs() + Math.max(gapUs, Point.HOLD_US)
          && (row.isOpen() || begunInTime);
    }
    long endUs = other.row().endUs() + other.lagUs();
    boolean cutShort = other.left() && other.row().endUs() >= other.heardUs();
    // An end in the future comes from a wrong clock, and says nothing of the present.
    return begunInTime
        && endUs <= nowUs + SLACK_US
        && own.startUs() <= endUs + (cutShort ? gapUs : 0);
  }
}
