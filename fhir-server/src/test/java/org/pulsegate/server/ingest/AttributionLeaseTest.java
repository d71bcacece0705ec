package org.pulsegate.server.ingest;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.pulsegate.adapters.ingest.Source;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.association.Association;
import org.pulsegate.persistence.association.DeviceSession;
import org.pulsegate.persistence.ingest.SpoolRepository;
import org.pulsegate.server.association.AttributedPeriod;
import org.pulsegate.server.association.AttributedPeriod.Basis;
import org.pulsegate.server.identity.Caller;
import org.pulsegate.server.ingest.LiveSampleWriter.Claim;

class AttributionLeaseTest {
  private static final Source SOURCE = new Source("bed-1", "Maker", "Model", false);
  private static final long DAY_S = 86_400;
  private static final Span BATCH = seconds(99, 100);

  private static Span seconds(long fromS, long untilS) {
    return new Span(fromS * Span.SECOND_US, untilS * Span.SECOND_US);
  }

  private static Claim claim(String patient, String bed) {
    return new Claim(Caller.SITE, SOURCE, patient, bed);
  }

  private static Association association(Span span, boolean closed) {
    return new Association(new DeviceSession("d", span, "a", null, false), "a", span, closed);
  }

  private static AttributedPeriod ahead(String patient, String bed) {
    return new AttributedPeriod(seconds(100, 130), patient, bed, Basis.BED);
  }

  private static AttributionLease lease(long associationStartS, long unsentUs) {
    return new AttributionLease(
        null,
        claim("a", "A"),
        AttributionLease.spanFor(
            association(seconds(associationStartS, 100), false), BATCH, unsentUs, ahead("a", "A")),
        null,
        0);
  }

  @Test
  void aLeaseReachesNoFurtherThanTheNextKnownChangeOfPatient() {
    AttributionLease lease = lease(0, SpoolRepository.IN_ORDER);
    assertThat(lease.covers(claim("a", "A"), seconds(129, 130))).isTrue();
    assertThat(lease.covers(claim("a", "A"), seconds(129, 131))).isFalse();
  }

  @Test
  void aBatchThatNamesAnotherPatientOrBedIsNotCovered() {
    AttributionLease lease = lease(0, SpoolRepository.IN_ORDER);
    assertThat(List.of(claim("b", "A"), claim(null, "A"), claim("a", "B")))
        .noneMatch(claim -> lease.covers(claim, seconds(100, 101)));
  }

  @Test
  void earlierSamplesAreCoveredOnlyIfTheAgentAnnouncedABacklog() {
    assertThat(lease(0, SpoolRepository.IN_ORDER).covers(claim("a", "A"), seconds(50, 51)))
        .isFalse();
    assertThat(lease(0, 50 * Span.SECOND_US).covers(claim("a", "A"), seconds(50, 51))).isTrue();
  }

  @Test
  void aBacklogFromBeforeTheAssociationIsNotCovered() {
    assertThat(lease(60, 50 * Span.SECOND_US).covers(claim("a", "A"), seconds(59, 61))).isFalse();
  }

  @Test
  void aBacklogThatIsOlderThanAWeekIsNotCovered() {
    AttributionLease lease = lease(-30 * DAY_S, -20 * DAY_S * Span.SECOND_US);
    assertThat(lease.covers(claim("a", "A"), seconds(-6 * DAY_S, -6 * DAY_S + 1))).isTrue();
    assertThat(lease.covers(claim("a", "A"), seconds(-8 * DAY_S, -8 * DAY_S + 1))).isFalse();
  }

  @Test
  void onlyTheNewestBatchOfAnOpenAssociationBeginsALease() {
    assertThat(
            AttributionLease.mayBegin(association(seconds(0, 100), false), BATCH, ahead("a", "A")))
        .isTrue();
    assertThat(
            AttributionLease.mayBegin(association(seconds(0, 120), false), BATCH, ahead("a", "A")))
        .isFalse();
    assertThat(
            AttributionLease.mayBegin(association(seconds(0, 100), true), BATCH, ahead("a", "A")))
        .isFalse();
  }

  @Test
  void noLeaseBeginsIfTheSamplesAheadAreNotThatPatients() {
    assertThat(
            AttributionLease.mayBegin(association(seconds(0, 100), false), BATCH, ahead(null, "A")))
        .isFalse();
  }

  @Test
  void samplesThatAreDatedInAnotherBedsTimeAreNotCurrent() {
    assertThat(AttributionLease.isCurrent(ahead("a", "A"), ahead("a", "A"))).isTrue();
    assertThat(AttributionLease.isCurrent(ahead("a", "B"), ahead("a", "A"))).isFalse();
  }
}
