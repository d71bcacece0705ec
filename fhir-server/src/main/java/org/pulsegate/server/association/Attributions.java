package org.pulsegate.server.association;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.Association;
import org.pulsegate.persistence.Associations;
import org.pulsegate.persistence.Census;
import org.pulsegate.persistence.Expiries;
import org.pulsegate.persistence.Sighting;
import org.pulsegate.persistence.Sightings;
import org.pulsegate.persistence.Streams;
import org.pulsegate.server.access.Caller;
import org.pulsegate.server.audit.Audit;
import org.pulsegate.server.audit.Deed;
import org.pulsegate.server.store.Catalogue;

/**
 * Keeps the associations equal to what {@link Owners} says. The caller holds a lock of the
 * sightings.
 */
@ApplicationScoped
public class Attributions {
  @Inject private Owners owners;
  @Inject private Associations associations;
  @Inject private Sightings sightings;
  @Inject private Catalogue catalogue;
  @Inject private GivenEntries given;
  @Inject private Audit audit;
  @Inject private Streams streams;
  @Inject private Census census;
  @Inject private Expiries expiries;

  /**
   * Brings a sighting's associations up to date, and tells whether any began or ended.
   *
   * @param samples the span of those that were just stored, if any were
   */
  public boolean settle(Sighting sighting, @Nullable Span samples) {
    streams.end(sighting.deviceId());
    List<Association> stale = new ArrayList<>(associations.of(sighting));
    boolean changed = false;
    for (Tenure period : stretches(sighting, stale)) {
      Span span = period.span();
      boolean closed = sighting.isClosed() || span.endUs() < sighting.span().endUs();
      Association kept =
          stale.stream()
              .filter(old -> old.span().startUs() == span.startUs() && isFor(old, period, sighting))
              .findFirst()
              .orElse(null);
      if (kept == null) {
        Association added =
            new Association(sighting, Objects.requireNonNull(period.patientId()), span);
        added.setClosed(closed);
        associations.add(added);
        note(added, "began at " + Span.instant(span.startUs()) + ", basis " + period.basis().id());
        given.replace(added, sighting.entries());
        changed = true;
        continue;
      }
      stale.remove(kept);
      if (closed && (!span.equals(kept.span()) || !kept.isClosed())) {
        note(kept, "ends at " + Span.instant(span.endUs()));
      }
      changed |= kept.isClosed() != closed;
      kept.setClosed(closed);
      associations.endAt(kept, span.endUs());
      if (samples != null && samples.overlaps(span)) {
        associations.received(kept, Math.max(samples.startUs(), span.startUs()));
      }
    }
    for (Association wrong : stale) {
      associations.retire(wrong);
      note(wrong, "withdrawn, from " + Span.instant(wrong.span().startUs()));
      given.replace(wrong, List.of());
    }
    return changed || !stale.isEmpty();
  }

  /** Drops the associations of a sighting that now begins earlier, so that they begin with it. */
  public void restart(Sighting sighting) {
    associations.of(sighting).forEach(associations::retire);
  }

  /** After a change in who was where. */
  public void settle(List<Sighting> concerned) {
    concerned.forEach(sighting -> settle(sighting, null));
    concerned.stream().map(Sighting::deviceId).distinct().forEach(this::publishPlace);
  }

  /** Says in the Device whom it is on now, and where. */
  public void publishPlace(String deviceId) {
    Tenure now = present(deviceId);
    catalogue.place(deviceId, now.patientId(), now.bed());
  }

  /** Whose the device's next sample would be, or whose a recording is. */
  public Tenure present(String deviceId) {
    long nowUs = Span.micros(Instant.now());
    // Samples from the future, by a clock that was wrong, say nothing of where the device is now.
    Sighting last =
        sightings
            .latest(deviceId, nowUs)
            .or(() -> sightings.latest(deviceId, Long.MAX_VALUE))
            .orElseGet(() -> new Sighting(deviceId, new Span(nowUs, nowUs + 1), null, null, false));
    long atUs = last.isRecording() ? last.span().startUs() : Math.max(nowUs, last.span().startUs());
    return owners.of(last, new Span(atUs, atUs + 1)).get(0);
  }

  /** The start of a span, until anything that is known so far changes the patient or the bed. */
  public Tenure first(Sighting sighting, Span span) {
    return owners.of(sighting, span).get(0);
  }

  /** The periods of a sighting, earliest first. */
  public List<Tenure> periods(Sighting sighting) {
    return owners.of(sighting, sighting.span());
  }

  /**
   * Each patient's unbroken stretches. One is not joined to an association that follows it: that
   * would give the later a new start, and so mark its right results as errors.
   */
  private List<Tenure> stretches(Sighting sighting, List<Association> existing) {
    List<Tenure> joined = new ArrayList<>();
    for (Tenure period : periods(sighting)) {
      Tenure last = joined.isEmpty() ? null : joined.get(joined.size() - 1);
      if (last != null && Objects.equals(last.patientId(), period.patientId())) {
        joined.set(joined.size() - 1, within(last, last.span().hull(period.span())));
      } else {
        joined.add(period);
      }
    }
    List<Tenure> stretches = new ArrayList<>();
    for (Tenure period : joined.stream().filter(one -> one.patientId() != null).toList()) {
      long fromUs = period.span().startUs();
      long endUs = period.span().endUs();
      for (Association old : existing) {
        long startUs = old.span().startUs();
        if (isFor(old, period, sighting) && startUs > fromUs && startUs < endUs) {
          stretches.add(within(period, new Span(fromUs, startUs)));
          fromUs = startUs;
        } else if (startUs >= fromUs && startUs < endUs && outlivesMerge(old, period)) {
          stretches.add(within(period, new Span(fromUs, startUs)));
          fromUs = Math.min(endUs, old.span().endUs());
          stretches.add(
              new Tenure(new Span(startUs, fromUs), old.patientId(), period.bed(), period.basis()));
        }
      }
      stretches.add(within(period, new Span(fromUs, endUs)));
    }
    stretches.removeIf(stretch -> stretch.span().startUs() == stretch.span().endUs());
    return stretches;
  }

  /**
   * A merge moves results by deriving them again. Those that cannot be are still that person's, so
   * they stay under the retired id.
   */
  private boolean outlivesMerge(Association old, Tenure period) {
    return !old.patientId().equals(period.patientId())
        && census.survivor(old.patientId()).equals(period.patientId())
        && expiries.hasLostSamples(old.id());
  }

  private void note(Association association, String what) {
    audit.note(
        Caller.server(),
        Deed.ASSOCIATION,
        association.patientId(),
        "Device/" + association.deviceId(),
        what);
  }

  private static boolean isFor(Association association, Tenure period, Sighting sighting) {
    return association.patientId().equals(period.patientId())
        && association.isSimulated() == sighting.isSimulated();
  }

  private static Tenure within(Tenure period, Span span) {
    return new Tenure(span, period.patientId(), period.bed(), period.basis());
  }
}
