package org.pulsegate.server.alerts;

import java.util.List;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Observation;
import org.jspecify.annotations.Nullable;
import org.pulsegate.computation.alerts.Point;
import org.pulsegate.computation.alerts.Series;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.association.Association;
import org.pulsegate.server.fhir.mapping.AlertMapper;

/**
 * The values that one sensor, one method or the patient's carers give for a series.
 *
 * @param association null for what clients wrote
 * @param signal null unless they are a device's own readings
 * @param series what was measured, which for a heart rate may be the pulse
 * @param points earliest first
 */
public record Source(
    @Nullable Association association, @Nullable Signal signal, Series series, List<Point> points) {
  public Source with(List<Point> others) {
    return new Source(association, signal, series, others);
  }

  /**
   * Has an alert cite the readings from its start up to a point. A result or an entry is cited by
   * the point itself.
   *
   * @param lagUs by how much the times were moved from the device's clock to ours
   */
  public void cite(Observation alert, Point point, long startUs, long lagUs) {
    if (association != null && signal != null) {
      AlertMapper.cite(
          alert,
          association.deviceId(),
          signal,
          new Span(Math.min(startUs, point.timeUs()), point.timeUs() + 1).shifted(-lagUs));
    }
  }

  /** The series whose values count for a rule's series. */
  public static Stream<Series> feeding(Series series) {
    return PulseFallback.sources(series);
  }
}
