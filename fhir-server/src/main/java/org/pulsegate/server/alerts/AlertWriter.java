package org.pulsegate.server.alerts;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.util.List;
import org.hl7.fhir.r4.model.Observation;
import org.pulsegate.server.fhir.search.ResourceType;
import org.pulsegate.server.store.ResourceReader;
import org.pulsegate.server.store.ResourceWriter;
import org.pulsegate.server.store.WriteListener;

/** Reads and stores the Observations of alerts, and announces their versions. */
@ApplicationScoped
class AlertWriter {
  private static final String TYPE = ResourceType.OBSERVATION.type();

  /** Who is sent a version. */
  enum Told {
    NOBODY,
    /** Those who match now and have not had the alert, so that nobody is paged twice. */
    NEWCOMERS,
    EVERYBODY
  }

  @Inject private ResourceReader reader;
  @Inject private ResourceWriter writer;
  @Inject private WriteListener listener;

  Observation read(String id) {
    return (Observation) reader.read(TYPE, id, null).orElseThrow();
  }

  boolean exists(String id) {
    return reader.find(TYPE, id, null).isPresent();
  }

  /** Returns false if the alert already was exactly so. */
  boolean put(Observation alert) {
    return writer.put(alert, null).changed();
  }

  void announce(String id, Told told) {
    if (told == Told.EVERYBODY) {
      listener.written(TYPE, List.of(id), null);
    } else if (told == Told.NEWCOMERS) {
      listener.alertWidened(id);
    }
  }
}
