package org.pulsegate.server.derivation;

import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.pulsegate.computation.signal.Chunk;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.computation.stay.DeviceSamples;
import org.pulsegate.persistence.association.Association;
import org.pulsegate.persistence.samples.ChunkRepository;

/** An association's samples in the store. Not thread-safe. */
final class StoredSamples implements DeviceSamples {
  private final ChunkRepository chunks;
  private final StayMembers.Member member;
  private Association association;
  private @Nullable Set<Signal> signals;

  StoredSamples(ChunkRepository chunks, Association association, StayMembers.Member member) {
    this.chunks = chunks;
    this.association = association;
    this.member = member;
  }

  Association association() {
    return association;
  }

  /** Takes the association as it is in a later turn, by which it may have grown. */
  void update(Association current) {
    if (!current.isClosed()
        || current.arrivedUs() != association.arrivedUs()
        || !current.span().equals(association.span())) {
      signals = null;
    }
    association = current;
  }

  @Override
  public String deviceId() {
    return association.deviceId();
  }

  @Override
  public String sensor() {
    return Long.toString(member.sensorId());
  }

  @Override
  public String model() {
    return member.model();
  }

  @Override
  public Span span() {
    return association.span();
  }

  @Override
  public boolean mayHave(Signal signal) {
    if (signals == null) {
      signals = chunks.signalsOf(deviceId());
    }
    return signals.contains(signal);
  }

  @Override
  public List<Chunk> read(Signal signal, Span span) {
    return chunks.read(deviceId(), signal, span);
  }
}
