package org.pulsegate.server.http.admin;

import org.pulsegate.computation.signal.Span;
import org.pulsegate.server.association.AssignmentPreview;
import org.pulsegate.server.fhir.format.Json;
import org.pulsegate.server.ingest.RecordingPreview;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * The responses to previews. Each patient is under the key {@code patient}, where {@link
 * AuditedPatientsFilter} looks for them.
 */
final class PreviewViews {
  private PreviewViews() {}

  static ObjectNode of(AssignmentPreview.Preview preview) {
    ObjectNode view = Json.object();
    ArrayNode stored = view.putArray("stored");
    for (AssignmentPreview.Effect effect : preview.stored()) {
      move(stored, effect.move())
          .put("results", effect.results())
          .put("alerts", effect.alerts())
          .put("laterResults", effect.laterResults())
          .put("importedEntries", effect.importedEntries())
          .put("writtenEntries", effect.writtenEntries())
          .put("samplesLost", effect.samplesLost());
    }
    ArrayNode coming = view.putArray("coming");
    preview.coming().forEach(move -> move(coming, move));
    return view;
  }

  static ObjectNode of(RecordingPreview.Preview preview) {
    ObjectNode view = span(Json.object(), preview.span());
    view.put("patient", preview.patientId()).put("repeat", preview.repeat());
    ArrayNode others = view.putArray("otherPatients");
    preview.otherPatients().forEach(id -> others.addObject().put("patient", id));
    preview.otherDevices().forEach(view.putArray("otherDevices")::add);
    return view;
  }

  private static ObjectNode move(ArrayNode list, AssignmentPreview.Move move) {
    ObjectNode view = span(list.addObject(), move.span());
    view.putObject("from").put("patient", move.from());
    view.putObject("to").put("patient", move.to());
    return view;
  }

  private static ObjectNode span(ObjectNode view, Span span) {
    return view.put("start", AdminJson.time(span.startUs()))
        .put("end", AdminJson.time(span.endUs()));
  }
}
