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
 * @param patientId whom their patient scopes are about; may be empty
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
  /** The holder of the token in the data folder. */
  public static final String FIRST = "admin";

  /** The rights of what the site's own settings ask for, such as a route. */
  public static final Caller SITE = of("pulsegate", Role.INTEGRATION, "", "", "", "");

  public static final String OIDC = "oidc:";

  /** Hold nothing about any patient, and are what a patient's own resources point to. */
  private static final Set<ResourceType> IMPERSONAL =
      EnumSet.of(
          ResourceType.PRACTITIONER,
          ResourceType.ORGANIZATION,
          ResourceType.CODE_SYSTEM,
          ResourceType.DEVICE_METRIC);

  /** With no scopes, most roles have all that they can. */
  public static Caller of(
      String name, Role role, String scopes, String patientId, String devices, String address) {
    return new Caller(
        name,
        role,
        scopes.isBlank() && !role.needsScopes() ? role.most() : SmartScope.all(scopes),
        patientId,
        SmartScope.words(devices),
        address);
  }

  public static Caller of(HttpServletRequest request) {
    return request.getUserPrincipal() instanceof Caller caller
        ? caller
        : nobody(request.getRemoteAddr());
  }

  /** For the audit trail of one who has no rights over HTTP. */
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
    return !name.equals(FIRST) && !name.startsWith(OIDC);
  }

  public boolean seesAllSubscriptions() {
    return role.oversees();
  }

  /** Whether they may read and search every Patient, Observation and Procedure. */
  public boolean seesEveryChart() {
    return Stream.of(ResourceType.OBSERVATION, ResourceType.PATIENT, ResourceType.PROCEDURE)
        .allMatch(type -> mayWithoutLimits(type, 'r') && mayWithoutLimits(type, 's'));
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

  /** Whether an interaction, by its letter, is allowed on any resource of a type. */
  public boolean may(ResourceType resourceType, char letter) {
    return limits(resourceType, letter, SmartScope.ANY_ZONE).isPresent();
  }

  /** Whether it is allowed on every resource of the type. */
  public boolean mayWithoutLimits(ResourceType resourceType, char letter) {
    return limits(resourceType, letter, SmartScope.ANY_ZONE).filter(List::isEmpty).isPresent();
  }

  /**
   * The filters that a resource must pass for an interaction, by its letter. Empty if none can.
   *
   * @param zone of the dates in a scope's query that have none
   */
  public Optional<List<SearchQuery.Filter>> limits(
      ResourceType resourceType, char letter, ZoneId zone) {
    if (resourceType == ResourceType.AUDIT_EVENT
        && (!role.oversees() || "rs".indexOf(letter) < 0)) {
      return Optional.empty();
    }
    return limits(role.most(), resourceType, letter, zone)
        .flatMap(
            most ->
                limits(scopes, resourceType, letter, zone)
                    .map(own -> Stream.concat(most.stream(), own.stream()).distinct().toList()));
  }

  /**
   * Samples are no resources that a scope's query could be tested on, so only a scope with none
   * gives them.
   */
  public boolean mayReadSamples(String otherPatientId) {
    return Stream.of(role.most(), scopes)
        .allMatch(
            layer ->
                layer.stream()
                    .anyMatch(
                        scope ->
                            scope.allows(ResourceType.OBSERVATION.type(), 's')
                                && scope.query().isEmpty()
                                && (!scope.context().equals("patient")
                                    || patientId.equals(otherPatientId))));
  }

  private Optional<List<SearchQuery.Filter>> limits(
      List<SmartScope> layer, ResourceType resourceType, char letter, ZoneId zone) {
    List<List<SearchQuery.Filter>> ways =
        layer.stream()
            .filter(scope -> scope.allows(resourceType.type(), letter))
            .flatMap(
                scope ->
                    scope
                        .filters(resourceType, zone)
                        .flatMap(
                            filters ->
                                compartment(scope, resourceType, letter)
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
      SmartScope scope, ResourceType resourceType, char letter) {
    if (!scope.context().equals("patient")) {
      return Optional.of(List.of());
    }
    if (patientId.isEmpty()) {
      return Optional.empty();
    }
    if (resourceType == ResourceType.PATIENT || resourceType.parameters().containsKey("patient")) {
      return Optional.of(
          List.of(
              resourceType == ResourceType.PATIENT
                  ? new SearchQuery.Ids(List.of(patientId))
                  : new SearchQuery.Tokens("patient", "Patient", patientId)));
    }
    // A subscription is its owner's, and sends only what they may read.
    return resourceType == ResourceType.SUBSCRIPTION
            || (IMPERSONAL.contains(resourceType) && "rs".indexOf(letter) >= 0)
        ? Optional.of(List.of())
        : Optional.empty();
  }
}
