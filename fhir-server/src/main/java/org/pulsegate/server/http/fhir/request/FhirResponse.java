package org.pulsegate.server.http.fhir.request;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.pulsegate.persistence.search.StoredResource;
import org.pulsegate.server.fhir.format.Fhir;
import org.pulsegate.server.fhir.format.Json;
import org.pulsegate.server.support.RequestException;
import tools.jackson.databind.node.ObjectNode;

/**
 * The response to a {@link FhirRequest}.
 *
 * @param json a FHIR resource; null for no body
 */
public record FhirResponse(int status, @Nullable String json, Map<String, String> headers) {
  public static final String LOCATION = "Location";
  public static final String ETAG = "ETag";

  /** Its value is a FHIR instant, which the servlet converts to an HTTP date. */
  public static final String LAST_MODIFIED = "Last-Modified";

  public static FhirResponse ok(String json) {
    return new FhirResponse(200, json, Map.of());
  }

  public static FhirResponse of(RequestException refusal) {
    return new FhirResponse(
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

  /** Creates a response whose ETag and Last-Modified are those of a stored version. */
  public static FhirResponse about(int status, @Nullable String json, StoredResource stored) {
    return new FhirResponse(
        status,
        json,
        Map.of(
            ETAG, "W/\"" + stored.version() + '"', LAST_MODIFIED, Fhir.text(stored.updatedUs())));
  }

  public FhirResponse with(String header, String value) {
    Map<String, String> more = new HashMap<>(headers);
    more.put(header, value);
    return new FhirResponse(status, json, more);
  }
}
