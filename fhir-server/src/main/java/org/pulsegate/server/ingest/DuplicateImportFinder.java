package org.pulsegate.server.ingest;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.stream.LongStream;
import org.pulsegate.adapters.recording.Recording;
import org.pulsegate.computation.signal.Chunk;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.association.Association;
import org.pulsegate.persistence.association.AssociationRepository;
import org.pulsegate.persistence.association.DeviceSession;
import org.pulsegate.persistence.association.DeviceSessionRepository;
import org.pulsegate.persistence.samples.ChunkRepository;

/**
 * Finds an earlier import of a recording whose hash differs, because an earlier release read it in
 * another way, or because one copy was cut off.
 */
@ApplicationScoped
class DuplicateImportFinder {
  private static final Span ALL_TIME = new Span(Long.MIN_VALUE, Long.MAX_VALUE);
  private static final long PAGE_US = 3600 * Span.SECOND_US;

  /**
   * A recording with the same samples.
   *
   * @param whole whether it is the same recording, and not only a part or some signals of it
   */
  record Match(DeviceSession session, boolean whole) {}

  @Inject private AssociationRepository associations;
  @Inject private DeviceSessionRepository deviceSessions;
  @Inject private ChunkRepository chunks;

  /** Searches the patient's recordings of the same time, or of the same length. */
  Optional<Match> find(String patientId, long startUs, Recording recording) {
    Span span = new Span(0, recording.lengthUs()).shifted(startUs);
    return associations.of(patientId, ALL_TIME).stream()
        .filter(one -> one.span().overlaps(span) || one.span().lengthS() == span.lengthS())
        .map(Association::deviceId)
        .distinct()
        .flatMap(deviceId -> deviceSessions.latest(deviceId, Long.MAX_VALUE).stream())
        .filter(DeviceSession::isRecording)
        .flatMap(session -> compare(session, span, recording).stream())
        .findFirst();
  }

  private Optional<Match> compare(DeviceSession session, Span span, Recording recording) {
    List<SignalComparison> signals =
        recording.signals().stream()
            .filter(signal -> !signal.isCoded())
            .map(
                signal ->
                    SignalComparison.of(
                        stored(session, signal), recording.chunks(signal).iterator()))
            .toList();
    boolean whole =
        session.span().lengthS() == span.lengthS()
            && signals.stream().allMatch(SignalComparison::agrees)
            && !signals.stream().allMatch(SignalComparison::exact);
    return signals.stream().anyMatch(SignalComparison::varies)
            && (whole || session.span().overlaps(span))
        ? Optional.of(new Match(session, whole))
        : Optional.empty();
  }

  private Iterator<Chunk> stored(DeviceSession session, Signal signal) {
    Span all = session.span();
    return LongStream.iterate(all.startUs(), us -> us < all.endUs(), us -> us + PAGE_US)
        .boxed()
        .flatMap(
            us ->
                chunks.read(session.deviceId(), signal, new Span(us, us + PAGE_US)).stream()
                    .filter(chunk -> chunk.span().startUs() >= us))
        .map(chunk -> chunk.shifted(-all.startUs()))
        .iterator();
  }
}
