package org.pulsegate.server.http.admin;

import jakarta.ws.rs.container.ContainerRequestContext;
import jakarta.ws.rs.container.ContainerRequestFilter;
import jakarta.ws.rs.container.DynamicFeature;
import jakarta.ws.rs.container.ResourceInfo;
import jakarta.ws.rs.core.FeatureContext;
import java.lang.reflect.Method;
import org.pulsegate.server.http.core.ErrorMapper;
import org.pulsegate.server.http.core.RouteMatch;

/**
 * Lets a resource method run only if the access filter applied that method's own rule. JAX-RS
 * matches the path a second time, and this makes any disagreement between the two a 404.
 */
public class HandlerGuard implements DynamicFeature {
  private static final class Check implements ContainerRequestFilter {
    private final Method handler;

    Check(Method handler) {
      this.handler = handler;
    }

    @Override
    public void filter(ContainerRequestContext request) {
      if (!(request.getProperty(RouteMatch.ATTRIBUTE) instanceof RouteMatch match)
          || !match.policy().handler().equals(handler)) {
        throw ErrorMapper.noSuchThing();
      }
    }
  }

  @Override
  public void configure(ResourceInfo resource, FeatureContext context) {
    context.register(new Check(resource.getResourceMethod()));
  }
}
