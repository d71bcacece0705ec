package org.pulsegate.server.summary;

import java.util.List;
import org.pulsegate.computation.signal.Entry;
import org.pulsegate.computation.signal.Event;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.derivation.EntryRepository.StoredEntry;
import org.pulsegate.server.stay.Encounters;

/**
 * The cuff readings and events of one stay, earliest first.
 *
 * @param span the stay's, or from an induction that came before its first sample
 */
public record StayEntries(Span span, List<StoredEntry> entries) {
  /** The time in which a stay's entries can lie. */
  static Span reach(StayOutline outline) {
    return new Span(
        outline.span().startUs() - outline.stay().encounters().leadInUs(), outline.span().endUs());
  }

  /** Picks a stay's entries from those of its patient within its {@link #reach}. */
  static StayEntries of(StayOutline outline, List<StoredEntry> entries) {
    List<StoredEntry> own =
        entries.stream()
            .filter(one -> one.associationId() == null || outline.stay().has(one.associationId()))
            .toList();
    Encounters encounters = outline.stay().encounters();
    long firstSampleUs = outline.span().startUs();
    long startUs =
        own.stream()
            .map(StoredEntry::entry)
            .filter(
                entry -> entry instanceof Entry.Marker marker && marker.event() == Event.INDUCTION)
            .mapToLong(Entry::timeUs)
            .filter(
                us -> us <= firstSampleUs && encounters.at(us).equals(encounters.at(firstSampleUs)))
            .max()
            .orElse(firstSampleUs);
    return new StayEntries(
        new Span(startUs, outline.span().endUs()),
        own.stream().filter(one -> one.entry().timeUs() >= startUs).toList());
  }

  public List<Entry.Marker> events() {
    return entries.stream()
        .map(StoredEntry::entry)
        .filter(Entry.Marker.class::isInstance)
        .map(Entry.Marker.class::cast)
        .toList();
  }
}
