package org.pulsegate.server.http.core;

import jakarta.servlet.ServletRequest;

/**
 * The route under whose rule a request falls. The access filter stores it on the request once the
 * caller is admitted.
 *
 * @param path decoded and normalized by the container
 * @param exact false for a HEAD request and for a path that the route only {@link Route#covers}.
 *     JAX-RS resources and line servlets answer these with 404.
 */
public record RouteMatch(RoutePolicy policy, String path, boolean exact) {
  public static final String ATTRIBUTE = "pulsegate.route";

  public static RouteMatch of(ServletRequest request) {
    if (request.getAttribute(ATTRIBUTE) instanceof RouteMatch match) {
      return match;
    }
    throw new IllegalStateException("the request has not passed the access filter");
  }

  public String variable(String name) {
    return policy.path().variable(path, name);
  }
}
