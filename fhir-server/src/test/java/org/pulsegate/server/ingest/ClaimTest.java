package org.pulsegate.server.ingest;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import org.pulsegate.adapters.ingest.Source;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.association.DeviceSession;
import org.pulsegate.server.identity.Caller;
import org.pulsegate.server.ingest.LiveSampleWriter.Claim;

class ClaimTest {
  private static final Source SOURCE = new Source("bed-1", "Maker", "Model", false);

  private static boolean fits(String sessionPatient, Source source, String patient, String bed) {
    DeviceSession session =
        new DeviceSession(SOURCE.deviceId(), new Span(0, 10), sessionPatient, "A", false);
    session.updateIdentity("Model", "serial-1", "1.0");
    return new Claim(Caller.SITE, source, patient, bed).fits(session);
  }

  @Test
  void anotherPatientOrBedBeginsASession() {
    assertThat(fits("a", SOURCE, "a", "A")).isTrue();
    assertThat(fits("a", SOURCE, "b", "A")).isFalse();
    assertThat(fits("a", SOURCE, "a", "B")).isFalse();
  }

  @Test
  void theBedMayBeLeftOutOnlyIfThePatientIsNamed() {
    assertThat(fits("a", SOURCE, "a", null)).isTrue();
    assertThat(fits(null, SOURCE, null, null)).isFalse();
  }

  @Test
  void anotherSerialNumberOrFirmwareBeginsASession() {
    assertThat(fits("a", SOURCE.with(false, "serial-2", "1.0"), "a", "A")).isFalse();
    assertThat(fits("a", SOURCE.with(false, "serial-1", "2.0"), "a", "A")).isFalse();
  }

  @Test
  void testDataNeverContinueRealSamples() {
    assertThat(fits("a", SOURCE.with(true, "", ""), "a", "A")).isFalse();
  }
}
