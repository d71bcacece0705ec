package org.pulsegate.server.api;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.pulsegate.persistence.Stored;
import org.pulsegate.server.Refusal;
import org.pulsegate.server.resources.Fhir;
import org.pulsegate.server.resources.Json;
import tools.jackson.databind.node.ObjectNode;

/**
 * What a call gives.
 *
 * @param json a FHIR resource; null for no body
 */
public record Answer(int status, @Nullable String json, Map<String, String> headers) {
  static final String LOCATION = "Location";
  static final String ETAG = "ETag";

  /** As a FHIR instant. The servlet turns it into HTTP's form. */
  static final String LAST_MODIFIED = "Last-Modified";

  public static Answer ok(String json) {
    return new Answer(200, json, Map.of());
  }

  public static Answer of(Refusal refusal) {
    return new Answer(
        refusal.status(),
        Json.write(
            outcome("error", refusal.issueCode(), List.of(String.valueOf(refusal.getMessage())))),
        Map.of());
  }

  public static ObjectNode outcome(String severity, String code, List<String> messages) {
    ObjectNode outcome = Json.resource("OperationOutcome");
    messages.forEach(
        message ->
            outcome
                .withArrayProperty("issue")
                .addObject()
                .put("severity", severity)
                .put("code", code)
                .put("diagnostics", message.replaceAll("[\\p{Cc}\\p{Cs}\\uFFFE\\uFFFF]", " ")));
    return outcome;
  }

  /** With the version and the time of a stored resource. */
  static Answer about(int status, @Nullable String json, Stored stored) {
    return new Answer(
        status,
        json,
        Map.of(
            ETAG, "W/\"" + stored.version() + '"', LAST_MODIFIED, Fhir.text(stored.updatedUs())));
  }

  public Answer with(String header, String value) {
    Map<String, String> more = new HashMap<>(headers);
    more.put(header, value);
    return new Answer(status, json, more);
  }
}
