package org.pulsegate.persistence.db;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;

/** The names are those of release 0.1.0, whose nodes may share a database with these. */
class AdvisoryLockTest {

  @Test
  void theFixedLocksKeepTheirReleasedNames() {
    assertThat(
            List.of(
                AdvisoryLock.ATTRIBUTION,
                AdvisoryLock.CHAIN_SEALING,
                AdvisoryLock.CHUNK_PARTITIONS,
                AdvisoryLock.SEARCH_INDEX,
                AdvisoryLock.RESTORE,
                AdvisoryLock.SYSTEM_ALERTS,
                AdvisoryLock.HL7_CODE_MAP,
                AdvisoryLock.HL7_UNREAD_CODES))
        .extracting(AdvisoryLock::name)
        .containsExactly(
            "whereabouts",
            "sealing",
            "partitions",
            "search index",
            "restore",
            "gauges of alerts",
            "hl7 code map",
            "hl7 unread codes");
  }

  @Test
  void theLocksOfAPatientKeepTheirReleasedNames() {
    assertThat(
            List.of(
                AdvisoryLock.settingsOf("p"),
                AdvisoryLock.importsFor("p"),
                AdvisoryLock.entriesOf("p"),
                AdvisoryLock.cuffReadingsOf("p")))
        .extracting(AdvisoryLock::name)
        .containsExactly("settings of p", "imports for p", "entries of p", "cuff readings of p");
  }

  @Test
  void theLocksOfADeviceAnAssociationAndAResourceKeepTheirReleasedNames() {
    assertThat(
            List.of(
                AdvisoryLock.samplesOf("d"),
                AdvisoryLock.alertsOf(7L),
                AdvisoryLock.alertsOf(null),
                AdvisoryLock.resource("Patient/p")))
        .extracting(AdvisoryLock::name)
        .containsExactly("samples of d", "alerts of 7", "alerts of null", "Patient/p");
  }
}
