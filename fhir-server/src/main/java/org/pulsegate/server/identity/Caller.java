package org.pulsegate.server.identity;

import jakarta.servlet.http.HttpServletRequest;
import java.security.Principal;
import java.time.ZoneId;
import java.util.EnumSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.pulsegate.computation.signal.Named;
import org.pulsegate.persistence.search.SearchQuery;
import org.pulsegate.server.fhir.search.ResourceType;

/**
 * Somebody who has signed in. All that their scopes mean is decided here.
 *
 * @param name a credential's, or {@code oidc:} and the provider's subject
 * @param patientId the patient that their patient scopes refer to; may be empty
 * @param devices for an agent, the names of its devices, each of which may end in a star
 */
public record Caller(
    String name,
    Role role,
    List<SmartScope> scopes,
    String patientId,
    List<String> devices,
    String address)
    implements Principal {
  /** The name of the first administrator, whose token is in the data folder. */
  public static final String FIRST_ADMINISTRATOR = "admin";

  /** The caller for work that the site's own settings ask for, such as an EHR route. */
  public static final Caller SITE = of("pulsegate", Role.INTEGRATION, "", "", "", "");

  public static final String OIDC = "oidc:";

  /** Types that hold nothing about any patient, and that a patient's own resources refer to. */
  private static final Set<ResourceType> IMPERSONAL =
      EnumSet.of(
          ResourceType.PRACTITIONER,
          ResourceType.ORGANIZATION,
          ResourceType.CODE_SYSTEM,
          ResourceType.DEVICE_METRIC);

  /** Without scopes, a caller gets all that the role allows, unless the role needs scopes. */
  public static Caller of(
      String name, Role role, String scopes, String patientId, String devices, String address) {
    return new Caller(
        name,
        role,
        scopes.isBlank() && !role.needsScopes() ? role.widestScopes() : SmartScope.all(scopes),
        patientId,
        SmartScope.words(devices),
        address);
  }

  public static Caller of(HttpServletRequest request) {
    return request.getUserPrincipal() instanceof Caller caller
        ? caller
        : nobody(request.getRemoteAddr());
  }

  /** A caller with no rights, who only needs a name in the audit trail. */
  public static Caller named(String name, String address) {
    return of(name, Role.APP, "", "", "", address);
  }

  public static Caller nobody(String address) {
    return named("anonymous", address);
  }

  /** For the audit trail of what the server does by itself. */
  public static Caller server() {
    return named("pulsegate", "");
  }

  /** Reads what {@link #stored} wrote. */
  public static Caller restore(String text) {
    String[] parts = text.split("\n", -1);
    return new Caller(
        parts[0],
        Named.parse(Role.class, parts[1]),
        SmartScope.all(parts[2]),
        parts[3],
        List.of(),
        "");
  }

  public String stored() {
    return String.join(
        "\n",
        name,
        role.id(),
        scopes.stream().map(SmartScope::toString).collect(Collectors.joining(" ")),
        patientId);
  }

  @Override
  public String getName() {
    return name;
  }

  /** Whether a credential's revocation ends its rights. */
  public boolean hasCredential() {
    return !name.equals(FIRST_ADMINISTRATOR) && !name.startsWith(OIDC);
  }

  public boolean seesAllSubscriptions() {
    return role.oversees();
  }

  /** Whether they may read and search every Patient, Observation and Procedure. */
  public boolean seesEveryChart() {
    return Stream.of(ResourceType.OBSERVATION, ResourceType.PATIENT, ResourceType.PROCEDURE)
        .allMatch(type -> mayWithoutLimits(type, 'r') && mayWithoutLimits(type, 's'));
  }

  /**
   * Whether they may read all that a patient's case summary is made of. A scope's query cannot be
   * tested on a summary, so this takes scopes without one.
   *
   * @param otherPatientId empty to ask about every patient
   */
  public boolean mayReadStaysOf(String otherPatientId) {
    return Stream.of(
                ResourceType.OBSERVATION,
                ResourceType.PROCEDURE,
                ResourceType.PATIENT,
                ResourceType.ENCOUNTER)
            .allMatch(type -> mayAllOf(otherPatientId, type, 'r'))
        && mayReadSamples(otherPatientId);
  }

  public boolean maySendFor(String deviceName) {
    return role != Role.AGENT
        || devices.stream()
            .anyMatch(
                own ->
                    own.endsWith("*")
                        ? deviceName.startsWith(own.substring(0, own.length() - 1))
                        : own.equals(deviceName));
  }

  /**
   * Whether an interaction is allowed on at least some resources of a type. The letter is one of
   * SMART's c, r, u, d and s.
   */
  public boolean may(ResourceType type, char letter) {
    return limits(type, letter, SmartScope.ANY_ZONE).isPresent();
  }

  /** Whether it is allowed on every resource of the type. */
  public boolean mayWithoutLimits(ResourceType type, char letter) {
    return limits(type, letter, SmartScope.ANY_ZONE).filter(List::isEmpty).isPresent();
  }

  /**
   * The filters that a resource must pass for an interaction. An empty list allows every resource,
   * and an empty Optional allows none.
   *
   * @param zone applies to dates without a zone in a scope's query
   */
  public Optional<List<SearchQuery.Filter>> limits(ResourceType type, char letter, ZoneId zone) {
    if (type == ResourceType.AUDIT_EVENT && (!role.oversees() || "rs".indexOf(letter) < 0)) {
      return Optional.empty();
    }
    return limits(role.widestScopes(), type, letter, zone)
        .flatMap(
            ofRole ->
                limits(scopes, type, letter, zone)
                    .map(own -> Stream.concat(ofRole.stream(), own.stream()).distinct().toList()));
  }

  /**
   * Whether they may read a patient's samples. A scope's query cannot be tested on samples, so this
   * takes a scope without one.
   */
  public boolean mayReadSamples(String otherPatientId) {
    return mayAllOf(otherPatientId, ResourceType.OBSERVATION, 's');
  }

  private boolean mayAllOf(String otherPatientId, ResourceType type, char letter) {
    boolean own = !patientId.isEmpty() && patientId.equals(otherPatientId);
    return Stream.of(role.widestScopes(), scopes)
        .allMatch(
            granted ->
                granted.stream()
                    .anyMatch(
                        scope ->
                            scope.allows(type.type(), letter)
                                && scope.query().isEmpty()
                                && (own || !scope.context().equals("patient"))));
  }

  private Optional<List<SearchQuery.Filter>> limits(
      List<SmartScope> granted, ResourceType type, char letter, ZoneId zone) {
    List<List<SearchQuery.Filter>> ways =
        granted.stream()
            .filter(scope -> scope.allows(type.type(), letter))
            .flatMap(
                scope ->
                    scope
                        .filters(type, zone)
                        .flatMap(
                            filters ->
                                compartment(scope, type, letter)
                                    .map(
                                        own ->
                                            Stream.concat(own.stream(), filters.stream()).toList()))
                        .stream())
            .distinct()
            .toList();
    return ways.isEmpty()
        ? Optional.empty()
        : Optional.of(
            ways.contains(List.<SearchQuery.Filter>of())
                ? List.of()
                : ways.size() == 1 ? ways.get(0) : List.of(new SearchQuery.Any(ways)));
  }

  private Optional<List<SearchQuery.Filter>> compartment(
      SmartScope scope, ResourceType type, char letter) {
    if (!scope.context().equals("patient")) {
      return Optional.of(List.of());
    }
    if (patientId.isEmpty()) {
      return Optional.empty();
    }
    if (type == ResourceType.PATIENT || type.parameters().containsKey("patient")) {
      return Optional.of(
          List.of(
              type == ResourceType.PATIENT
                  ? new SearchQuery.Ids(List.of(patientId))
                  : new SearchQuery.Tokens("patient", "Patient", patientId)));
    }
    // A subscription needs no filter here: it is limited to its owner, and sends only what they may
    // read.
    return type == ResourceType.SUBSCRIPTION
            || (IMPERSONAL.contains(type) && "rs".indexOf(letter) >= 0)
        ? Optional.of(List.of())
        : Optional.empty();
  }
}
