package org.pulsegate.server.alerts;

import java.util.List;
import org.pulsegate.computation.alerts.Point;
import org.pulsegate.computation.alerts.Rule;
import org.pulsegate.computation.alerts.Series;
import org.pulsegate.computation.signal.Chunk;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.persistence.ingest.BatchAppender;

/** Lets ingest keep a batch out of the alert queue if it can neither begin nor end an alert. */
public final class AlertPrefilter {
  private final RuleSet.Paths paths;

  AlertPrefilter(RuleSet.Paths paths) {
    this.paths = paths;
  }

  /** Whether the filter is valid for these chunks. A new signal can change which rules apply. */
  public boolean knows(List<Chunk> chunks) {
    return chunks.stream().allMatch(chunk -> paths.signals().contains(chunk.signal()));
  }

  /** Whether the chunks may begin an alert, or go on with what began one. */
  public boolean mayAlert(List<Chunk> chunks) {
    return chunks.stream().anyMatch(chunk -> chunk.signal() == Signal.ALARM)
        || paths.feedsJointRule(signal -> DeviceReadings.points(signal, chunks))
        || paths.readings().stream()
            .anyMatch(rule -> PulseFallback.mayBegin(rule, series -> points(rule, series, chunks)));
  }

  /** Whether even chunks that cannot alert need evaluation, because they may end an alert. */
  public boolean awaitsSamples(BatchAppender.AlertState standing) {
    return standing.unsettled()
        || paths.readings().stream().map(Rule::track).anyMatch(standing.openTracks()::contains);
  }

  private static List<Point> points(Rule rule, Series series, List<Chunk> chunks) {
    return DeviceReadings.points(DeviceReadings.signal(rule, series).orElseThrow(), chunks);
  }
}
