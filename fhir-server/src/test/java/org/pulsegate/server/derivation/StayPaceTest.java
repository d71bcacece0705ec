package org.pulsegate.server.derivation;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.association.Association;
import org.pulsegate.persistence.association.DeviceSession;
import org.pulsegate.server.stay.Encounters;
import org.pulsegate.server.stay.Stay;

class StayPaceTest {
  private static final long WAIT_US = at(2);
  private static final long SLOT_TICKS = 17;
  private final Association closed = association("oximeter", 0, 100, true);

  private static long at(int second) {
    return second * Span.SECOND_US;
  }

  private static Association association(String deviceId, int fromS, int toS, boolean isClosed) {
    Span span = new Span(at(fromS), at(toS));
    return new Association(
        new DeviceSession(deviceId, span, "p", null, false), "p", span, isClosed);
  }

  private long slotTicks(List<Encounters.Period> periods) {
    Stay stay = new Stay(List.of(closed), new Encounters(periods, List.of(), 0));
    return StayPace.of(closed, stay, SLOT_TICKS, WAIT_US, at(200)).slotTicks();
  }

  @Test
  void aStudyIsHeldOpenOnlyWhileItsPatientIsAdmitted() {
    assertThat(slotTicks(List.of(new Encounters.Period("v", new Span(0, Long.MAX_VALUE)))))
        .isEqualTo(SLOT_TICKS);
    assertThat(slotTicks(List.of(new Encounters.Period("v", new Span(0, at(100))))))
        .isEqualTo(Long.MAX_VALUE);
    assertThat(slotTicks(List.of())).isEqualTo(Long.MAX_VALUE);
  }
}
