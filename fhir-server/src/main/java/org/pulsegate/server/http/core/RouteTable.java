package org.pulsegate.server.http.core;

import jakarta.servlet.ServletContext;
import jakarta.ws.rs.HttpMethod;
import jakarta.ws.rs.Path;
import java.lang.reflect.AnnotatedElement;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** All routes of the server, collected from the {@link Route} annotations of their handlers. */
public final class RouteTable {
  public static final String ATTRIBUTE = "pulsegate.routes";

  private static final Pattern SERVLET_METHOD =
      Pattern.compile("service|do(Get|Head|Post|Put|Patch|Delete|Options|Trace)");

  private final List<RoutePolicy> policies;

  /** The starts of the paths that go on with a patient's id. */
  private final List<String> patientPrefixes;

  /**
   * Reads the declarations in servlets and JAX-RS resources. Where two routes match a request, one
   * with a literal path wins, and otherwise the one that is declared first on its handler.
   *
   * @throws IllegalStateException if a handler has no declaration, or a route has two
   */
  public RouteTable(Collection<Class<?>> handlers) {
    policies =
        handlers.stream()
            .sorted(Comparator.comparing(Class::getName))
            .flatMap(type -> declaredIn(type).stream())
            .sorted(Comparator.comparing(policy -> policy.path().hasVariables()))
            .toList();
    patientPrefixes =
        policies.stream()
            .filter(policy -> policy.declared().ownPatient())
            .map(policy -> policy.path().prefix())
            .distinct()
            .toList();
    Set<String> seen = new HashSet<>();
    for (RoutePolicy policy : policies) {
      String route = policy.method() + " " + policy.path().text();
      if (!seen.add(route)) {
        throw new IllegalStateException(route + " is declared twice");
      }
    }
  }

  public static RouteTable of(ServletContext context) {
    return (RouteTable) Objects.requireNonNull(context.getAttribute(ATTRIBUTE));
  }

  public List<RoutePolicy> all() {
    return policies;
  }

  /** Empty if no route is declared for the request, which must then be refused. */
  public Optional<RouteMatch> match(String method, String path) {
    for (RoutePolicy policy : policies) {
      if (policy.accepts(method) && policy.path().matches(path)) {
        return Optional.of(new RouteMatch(policy, path, !method.equals("HEAD")));
      }
    }
    return policies.stream()
        .filter(policy -> !policy.declared().covers().isEmpty() && policy.accepts(method))
        .filter(policy -> path.matches(policy.declared().covers()))
        .findFirst()
        .map(policy -> new RouteMatch(policy, path, false));
  }

  /**
   * The patient that a path names, or else the empty string. The request need not match a route, so
   * that a refused one is audited under its patient too.
   */
  public String patientOf(String path) {
    return patientPrefixes.stream()
        .filter(path::startsWith)
        .findFirst()
        .map(prefix -> path.substring(prefix.length()).split("/", -1)[0])
        .orElse("");
  }

  private static List<RoutePolicy> declaredIn(Class<?> type) {
    List<RoutePolicy> found = new ArrayList<>();
    for (Route route : type.getAnnotationsByType(Route.class)) {
      found.add(policy(route.value(), route, type));
    }
    for (Method method : type.getDeclaredMethods()) {
      Route[] routes = method.getAnnotationsByType(Route.class);
      Optional<String> resourceRoute = resourceRoute(method);
      if (routes.length == 0
          && (resourceRoute.isPresent() || SERVLET_METHOD.matcher(method.getName()).matches())) {
        throw new IllegalStateException(method + " has no @Route");
      }
      for (Route route : routes) {
        found.add(policy(resourceRoute.orElse(route.value()), route, method));
      }
    }
    if (found.isEmpty()) {
      throw new IllegalStateException(type + " has no @Route");
    }
    return found;
  }

  /** The HTTP method and the whole path of a JAX-RS method; empty for any other method. */
  private static Optional<String> resourceRoute(Method method) {
    String path =
        Stream.<AnnotatedElement>of(method.getDeclaringClass(), method)
            .map(element -> element.getAnnotation(Path.class))
            .filter(Objects::nonNull)
            .map(Path::value)
            .collect(Collectors.joining("/"));
    return Stream.of(method.getAnnotations())
        .map(annotation -> annotation.annotationType().getAnnotation(HttpMethod.class))
        .filter(Objects::nonNull)
        .findFirst()
        .map(httpMethod -> httpMethod.value() + " " + path);
  }

  private static RoutePolicy policy(String methodAndPath, Route route, AnnotatedElement handler) {
    if (!methodAndPath.matches("([A-Z]+|\\*) /.*")) {
      throw new IllegalStateException(handler + " must declare its route as METHOD /path");
    }
    String[] parts = methodAndPath.split(" ", 2);
    return new RoutePolicy(
        parts[0], PathTemplate.of(parts[1], route.trailingSlash()), route, handler);
  }
}
