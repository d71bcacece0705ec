package org.pulsegate.server.stay;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.association.AdmissionRepository.BedStay;
import org.pulsegate.persistence.association.AdmissionRepository.Kind;
import org.pulsegate.persistence.association.AdmissionRepository.Movement;

/** One patient's movements and bed stays, timed in hours. */
final class Visits {
  static final long HOUR_US = 3600 * Span.SECOND_US;
  static final long GAP_US = 6 * HOUR_US;

  private final List<Movement> movements = new ArrayList<>();
  private final List<BedStay> bedStays = new ArrayList<>();

  static long us(double hour) {
    return Double.isInfinite(hour) ? Long.MAX_VALUE : Math.round(hour * HOUR_US);
  }

  /** An admission or a registration with no bed. */
  Visits admit(String visit, double hour) {
    return move(visit, Kind.ADMIT, hour, "");
  }

  /** An admission to a bed, which the patient has until the second time. */
  Visits admit(String visit, double hour, String bed, double untilHour) {
    bedStays.add(new BedStay(bed, "p", visit, new Span(us(hour), us(untilHour))));
    return move(visit, Kind.ADMIT, hour, bed);
  }

  Visits discharge(String visit, double hour) {
    return move(visit, Kind.DISCHARGE, hour, "");
  }

  Visits move(String visit, Kind kind, double hour, String bed) {
    movements.add(new Movement(visit, kind, us(hour), bed, false));
    return this;
  }

  Visits cancelled(String visit, Kind kind, double hour) {
    movements.add(new Movement(visit, kind, us(hour), "", true));
    return this;
  }

  Encounters encounters() {
    return Encounters.of(
        movements.stream().sorted(Comparator.comparingLong(Movement::timeUs)).toList(),
        bedStays,
        GAP_US);
  }
}
