package org.pulsegate.server.http.core;

import java.lang.reflect.AnnotatedElement;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.pulsegate.server.audit.AuditAction;
import org.pulsegate.server.identity.Caller;
import org.pulsegate.server.identity.Role;

/**
 * One declared route.
 *
 * @param method the HTTP method, or {@code *} for any
 * @param handler the method or class that carries the declaration
 */
public record RoutePolicy(
    String method, PathTemplate path, Route declared, AnnotatedElement handler) {
  private static final Pattern ANY_METHOD = Pattern.compile("\\w+");

  public RoutePolicy {
    if ((declared.token() == Route.Token.REQUIRED) == (declared.roles().length == 0)) {
      throw new IllegalStateException(handler + " must either name its roles or need no token");
    }
    if (declared.audit().length > 1) {
      throw new IllegalStateException(handler + " names more than one audit action");
    }
  }

  /** Whether the route can be used without a token. */
  public boolean isOpen() {
    return declared.token() != Route.Token.REQUIRED;
  }

  /** The FHIR endpoint applies scopes, inflates request bodies and writes its own audit events. */
  public boolean isFhir() {
    return declared.format() == WireFormat.FHIR;
  }

  public Optional<AuditAction> auditAction() {
    return Stream.of(declared.audit()).findFirst();
  }

  /**
   * Whether a caller may use this route. Only the FHIR endpoint applies scopes, so elsewhere a
   * token that is limited to one patient may use only that patient's own routes.
   *
   * @param patientId the patient that the path names; empty if it names none
   */
  public boolean admits(Caller caller, String patientId) {
    boolean limited =
        caller.role() == Role.PATIENT
            || caller.scopes().stream().anyMatch(scope -> scope.context().equals("patient"));
    boolean own =
        declared.ownPatient() && !patientId.isEmpty() && patientId.equals(caller.patientId());
    return isOpen()
        || (List.of(declared.roles()).contains(caller.role()) && (!limited || isFhir() || own));
  }

  /** HEAD falls under the rule for GET. */
  boolean accepts(String requestMethod) {
    return method.equals("*")
        ? ANY_METHOD.matcher(requestMethod).matches()
        : method.equals(requestMethod.equals("HEAD") ? "GET" : requestMethod);
  }
}
