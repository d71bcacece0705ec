package org.pulsegate.server.derivation;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.association.Association;
import org.pulsegate.persistence.association.AssociationRepository.Hardware;
import org.pulsegate.persistence.association.DeviceSession;
import org.pulsegate.server.derivation.StayMembers.Member;

class StayMembersTest {
  private static StayMembers of(String... devices) throws ReflectiveOperationException {
    List<Association> associations = new ArrayList<>();
    Map<Long, Hardware> hardware = new HashMap<>();
    for (String device : devices) {
      String[] said = device.split(",", -1);
      Span span = new Span(associations.size(), associations.size() + 1);
      Association one =
          new Association(new DeviceSession(said[0], span, "p", null, false), "p", span);
      java.lang.reflect.Field id = Association.class.getDeclaredField("id");
      id.setAccessible(true);
      id.set(one, span.endUs());
      associations.add(one);
      hardware.put(one.id(), new Hardware("Radical 7\n", said[1], said[2]));
    }
    return StayMembers.of(associations, hardware);
  }

  @Test
  void aSensorLastsUntilItsDeviceSerialNumberOrFirmwareChanges()
      throws ReflectiveOperationException {
    assertThat(of("a,,", "a,S1,F1", "b,S1,F1", "a,,", "a,S2,F1", "a,S2,F2").all())
        .extracting(Member::sensorId)
        .containsExactly(1L, 1L, 3L, 1L, 5L, 6L);
  }

  @Test
  void recordingsWithOneSerialNumberAndFirmwareAreOneSensor() throws ReflectiveOperationException {
    assertThat(
            of(
                    "pg-recording-a,S1,",
                    "pg-recording-b,,",
                    "pg-recording-c,,",
                    "pg-recording-d,S1,",
                    "pg-recording-e,S1,F2")
                .all())
        .extracting(Member::sensorId)
        .containsExactly(1L, 2L, 3L, 1L, 5L);
  }

  @Test
  void theTextIsReadBack() throws ReflectiveOperationException {
    StayMembers members = of("a,,", "b,,");
    assertThat(StayMembers.parse(members.text())).isEqualTo(members);
    assertThat(StayMembers.parse(""))
        .isEqualTo(StayMembers.parse(null))
        .isEqualTo(StayMembers.NONE);
  }

  @Test
  void onlyThoseThatJoinOrLeaveDiffer() throws ReflectiveOperationException {
    assertThat(of("a,,", "b,,").differingFrom(StayMembers.NONE, 1)).containsExactly(2L);
    assertThat(StayMembers.NONE.differingFrom(of("a,,", "b,,"), 1)).containsExactly(2L);
    assertThat(of("a,,", "b,,", "c,,").differingFrom(of("a,,", "b,,"), 1)).containsExactly(3L);
  }
}
