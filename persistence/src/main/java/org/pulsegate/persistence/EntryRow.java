package org.pulsegate.persistence;

import jakarta.persistence.Entity;
import jakarta.persistence.Id;
import jakarta.persistence.Table;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.pulsegate.computation.signal.Entry;
import org.pulsegate.computation.signal.Event;
import org.pulsegate.computation.signal.Named;

/** A cuff reading or an event, as taken from the current version of the resource that states it. */
@Entity
@Table(name = "entry")
class EntryRow {
  @Id String resource;
  int version;
  String patientId;
  @Nullable Long associationId;
  long timeUs;
  @Nullable String event;
  @Nullable Double systolic;
  @Nullable Double diastolic;

  protected EntryRow() {}

  EntryRow(
      String resource, int version, String patientId, @Nullable Long associationId, Entry entry) {
    this.resource = resource;
    this.version = version;
    this.patientId = patientId;
    this.associationId = associationId;
    timeUs = entry.timeUs();
    if (entry instanceof Entry.Cuff cuff) {
      systolic = cuff.systolicMmHg();
      diastolic = cuff.diastolicMmHg();
    } else if (entry instanceof Entry.Marker marker) {
      event = marker.event().id();
    }
  }

  Entry toEntry() {
    String source = resource + "/_history/" + version;
    return event != null
        ? new Entry.Marker(timeUs, Named.parse(Event.class, event), source)
        : new Entry.Cuff(
            timeUs, Objects.requireNonNull(systolic), Objects.requireNonNull(diastolic), source);
  }
}
