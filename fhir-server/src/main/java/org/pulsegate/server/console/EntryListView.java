package org.pulsegate.server.console;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.transaction.Transactional;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.pulsegate.computation.signal.Entry;
import org.pulsegate.computation.signal.Event;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.derivation.EntryRepository;
import org.pulsegate.server.fhir.format.Json;
import org.pulsegate.server.identity.Caller;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * Lists a patient's cuff readings and events from any time, so that a misdated one is found too.
 */
@ApplicationScoped
public class EntryListView {
  @Inject private EntryRepository entries;

  /**
   * Latest first.
   *
   * @param event null for all of them
   */
  @Transactional
  public ObjectNode of(Caller caller, String patientId, @Nullable Event event, int most) {
    ConsoleAccess.check(caller);
    List<EntryRepository.StoredEntry> found = entries.latest(patientId, event, most + 1);
    ObjectNode view = Json.object().put("patient", patientId).put("more", found.size() > most);
    ArrayNode list = view.putArray("entries");
    found.stream().limit(most).forEach(stated -> describe(stated, list.addObject()));
    return view;
  }

  private static void describe(EntryRepository.StoredEntry stated, ObjectNode view) {
    view.put("source", stated.entry().source())
        .put("time", Span.seconds(stated.entry().timeUs()))
        .put("imported", stated.associationId() != null);
    if (stated.entry() instanceof Entry.Cuff cuff) {
      view.put("systolic", cuff.systolicMmHg())
          .put("diastolic", cuff.diastolicMmHg())
          .put("mean", stated.meanMmHg());
    } else if (stated.entry() instanceof Entry.Marker marker) {
      view.put("event", marker.event().id());
    }
  }
}
