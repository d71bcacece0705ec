package org.pulsegate.persistence.association;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.pulsegate.computation.signal.Entry;
import org.pulsegate.computation.signal.Event;
import org.pulsegate.computation.signal.Span;

class DeviceSessionTest {
  private final DeviceSession session =
      new DeviceSession("d", new Span(1000, 2000), "a", null, false);

  private void sentBy(long fromUs, String credential) {
    session.addTransport(new DeviceSession.Transport(fromUs, credential, "agent"));
  }

  @Test
  void aDeviceThatOmitsItsSerialNumberKeepsTheKnownOne() {
    assertThat(session.updateIdentity("Model", "serial-1", "")).isTrue();
    assertThat(session.updateIdentity("Model", "", "")).isFalse();
    assertThat(session.serial()).isEqualTo("serial-1");
  }

  @Test
  void importedEntriesComeBackTimedFromTheStart() {
    List<Entry> entries =
        List.of(new Entry.Cuff(60, 124, 76, ""), new Entry.Marker(90, Event.SURGERY_END, ""));
    session.setImported("", entries);
    assertThat(session.entries()).isEqualTo(entries);
  }

  @Test
  void aSenderIsRecordedOnlyWhenItChanges() {
    sentBy(1000, "first");
    sentBy(1100, "first");
    sentBy(1200, "second");
    sentBy(1300, "first");
    assertThat(session.transports(session.span()))
        .map(DeviceSession.Transport::fromUs)
        .containsExactly(1000L, 1200L, 1300L);
  }

  @Test
  void aSpanIsCreditedOnlyToThoseWhoSentDuringIt() {
    sentBy(1000, "first");
    sentBy(1200, "second");
    sentBy(1400, "third");
    sentBy(1600, "fourth");
    assertThat(session.transports(new Span(1300, 1600)))
        .map(DeviceSession.Transport::credential)
        .containsExactly("second", "third");
  }

  @Test
  void anAssociationOfASimulatedRecordingIsSimulatedAndHasItsSettings() {
    session.ofRecording(true).markSimulated();
    session.setImported("summary-s=10", List.of());
    Association association = new Association(session, "b", session.span());
    assertThat(association.isSimulated()).isTrue();
    assertThat(association.hasAssumedTime()).isTrue();
    assertThat(association.settings()).isEqualTo("summary-s=10");
  }

  @Test
  void aRetiredAssociationWaitsForNoMoreSamples() {
    Association association = new Association(session, "a", session.span());
    association.retire();
    assertThat(association.isClosed()).isTrue();
  }
}
