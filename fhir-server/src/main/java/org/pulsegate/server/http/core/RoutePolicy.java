package org.pulsegate.server.http.core;

import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.pulsegate.computation.signal.Named;
import org.pulsegate.server.audit.AuditAction;
import org.pulsegate.server.identity.Caller;
import org.pulsegate.server.identity.Role;
import org.pulsegate.server.identity.SmartScope;

/**
 * A route, and the roles that it is for. A route that is not listed is closed to all.
 *
 * @param roles empty for a route that needs no token
 * @param deed what to audit its use as; null if it does that itself, or holds nothing of any
 *     patient
 */
public record RoutePolicy(Pattern route, Set<Role> roles, @Nullable AuditAction deed) {
  private static final String STAFF = "administrator clinician integration auditor";

  /** The first that fits counts. */
  private static final List<RoutePolicy> ALL =
      List.of(
          door(
              "GET (/health|/fhir/metadata|(/fhir)?/\\.well-known/smart-configuration|/websocket)|POST"
                  + " /auth/token",
              "",
              null),
          door("GET /health/(live|ready)", "", null),
          door("GET /|GET /assets/.*|(GET|POST) /auth/provider", "", null),
          door("POST /auth/session", "", null),
          door("POST /api/session/(link|end)", STAFF, AuditAction.OPERATION),
          door("GET /api/me", STAFF + " app patient agent", null),
          door("GET /api/ward(/live|/alerts|/bedside)?", STAFF, null),
          door("GET /api/patients/.+", STAFF, AuditAction.READ),
          door("GET /api/entries/[^/]+", STAFF, AuditAction.READ),
          door("POST /api/entries/[^/]+", "administrator clinician integration", null),
          door("POST /api/recordings", "administrator clinician integration", null),
          door(
              "POST /api/(recordings|devices/[^/]+/associations)/preview",
              "administrator clinician integration",
              AuditAction.READ),
          door("\\w+ /fhir(/.*)?", STAFF + " app patient", null),
          door("GET /ingest/?", "administrator clinician integration agent", null),
          door("POST /ingest(/|/health/[^/]+)?", "administrator agent", null),
          door(
              "POST /ingest/recordings|GET /ingest/recordings/[^/]+",
              "administrator clinician integration",
              null),
          door("GET /settings/[^/]+/own", "administrator clinician auditor patient", null),
          door("POST /settings/[^/]+/own", "administrator clinician patient", null),
          door("GET /settings/[^/]+", "administrator clinician auditor", null),
          door("POST /settings/[^/]+", "administrator clinician", null),
          door("GET /api/devices(/[^/]*)?", STAFF, AuditAction.READ),
          door("POST /api/devices/[^/]+/associations", "administrator clinician integration", null),
          door(
              "GET /api/(hl7|deliveries)(/.*)?",
              "administrator integration auditor",
              AuditAction.READ),
          door("POST /api/(hl7|deliveries)/.*", "administrator integration", AuditAction.OPERATION),
          door("GET /metrics", "administrator integration auditor", null),
          door("POST /api/verify/?", "administrator auditor", AuditAction.OPERATION),
          door("GET /api/credentials/?", "administrator auditor", AuditAction.READ),
          door("POST /api/credentials(/.*)?", "administrator", null));

  public static Optional<RoutePolicy> of(String method, String path) {
    String route = (method.equals("HEAD") ? "GET" : method) + " " + path;
    return ALL.stream().filter(policy -> policy.route.matcher(route).matches()).findFirst();
  }

  /** The patient that a path is about; else empty. */
  public static String patientOf(String path) {
    return path.startsWith("/settings/") ? path.split("/", -1)[2] : "";
  }

  /**
   * The other routes know nothing of scopes, so a token that is held to one patient has only that
   * patient's settings.
   */
  public boolean admits(Caller caller, String path) {
    boolean confined =
        caller.role() == Role.PATIENT
            || caller.scopes().stream().anyMatch(scope -> scope.context().equals("patient"));
    return roles.contains(caller.role())
        && (!confined
            || path.startsWith("/fhir")
            || (!caller.patientId().isEmpty() && patientOf(path).equals(caller.patientId())));
  }

  private static RoutePolicy door(String route, String roles, @Nullable AuditAction deed) {
    return new RoutePolicy(
        Pattern.compile(route),
        SmartScope.words(roles).stream()
            .map(role -> Named.parse(Role.class, role))
            .collect(Collectors.toSet()),
        deed);
  }
}
