package org.pulsegate.server.api;

import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletRequestWrapper;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.util.Collections;
import java.util.Enumeration;
import java.util.List;
import java.util.Objects;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.OperationOutcome;
import org.pulsegate.server.resources.Fhir;

/**
 * Keeps requests to JSON and XML. HAPI would pick its RDF or NDJSON encoder, which we do not ship.
 */
final class Encodings {
  private static final Pattern SERVED =
      Pattern.compile("(?i)((application|text)/)?(fhir[+ ])?(json|xml)([+ ]fhir)? *(;.*)?");
  private static final Pattern UNSERVED = Pattern.compile("(?i)[^,]*(turtle|ttl|ndjson)[^,]*,?");

  private Encodings() {}

  /** Answers a request that names another format, and tells whether it did. */
  static boolean refuse(HttpServletRequest request, HttpServletResponse response)
      throws IOException {
    boolean unreadable =
        UNSERVED.matcher(Objects.requireNonNullElse(request.getContentType(), "")).find();
    String[] formats =
        Objects.requireNonNullElse(request.getParameterValues("_format"), new String[0]);
    if (!unreadable && Stream.of(formats).allMatch(SERVED.asMatchPredicate())) {
      return false;
    }
    OperationOutcome outcome = new OperationOutcome();
    outcome
        .addIssue()
        .setSeverity(OperationOutcome.IssueSeverity.ERROR)
        .setCode(OperationOutcome.IssueType.NOTSUPPORTED)
        .setDiagnostics("The only formats are json and xml.");
    response.setStatus(
        unreadable
            ? HttpServletResponse.SC_UNSUPPORTED_MEDIA_TYPE
            : HttpServletResponse.SC_NOT_ACCEPTABLE);
    response.setContentType("application/fhir+json;charset=UTF-8");
    response.getWriter().write(Fhir.json(outcome));
    return true;
  }

  /** The request, with the other formats struck from its Accept header. */
  static HttpServletRequest narrowed(HttpServletRequest request) {
    return new HttpServletRequestWrapper(request) {
      @Override
      public Enumeration<String> getHeaders(String name) {
        List<String> values = Collections.list(super.getHeaders(name));
        return Collections.enumeration(
            name.equalsIgnoreCase("Accept")
                ? values.stream().map(value -> UNSERVED.matcher(value).replaceAll("")).toList()
                : values);
      }
    };
  }
}
