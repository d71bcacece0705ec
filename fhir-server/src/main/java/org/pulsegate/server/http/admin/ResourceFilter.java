package org.pulsegate.server.http.admin;

import jakarta.inject.Inject;
import jakarta.servlet.FilterChain;
import jakarta.servlet.ServletException;
import jakarta.servlet.annotation.WebFilter;
import jakarta.servlet.http.HttpFilter;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import org.pulsegate.persistence.db.Schema;
import org.pulsegate.server.http.core.ErrorMapper;
import org.pulsegate.server.http.core.RouteMatch;
import org.pulsegate.server.http.core.WireFormat;

/**
 * Sits between the access filter and RESTEasy. It passes on only requests that match a resource
 * method exactly, so JAX-RS's own handling of HEAD, OPTIONS and trailing slashes never applies, and
 * it answers failures through {@link ErrorMapper}.
 */
@WebFilter(servletNames = "admin")
public class ResourceFilter extends HttpFilter {
  private static final long serialVersionUID = 1L;

  @Inject private transient Schema schema;

  @Override
  protected void doFilter(
      HttpServletRequest request, HttpServletResponse response, FilterChain chain)
      throws IOException, ServletException {
    RouteMatch match = RouteMatch.of(request);
    Object failure;
    if (match.exact()) {
      chain.doFilter(new CanonicalRequest(request, match.path()), new UnflushedResponse(response));
      failure = request.getAttribute(FailureMapper.ATTRIBUTE);
    } else {
      failure = ErrorMapper.noSuchThing();
    }
    if (failure instanceof RuntimeException e) {
      ErrorMapper.of(e, WireFormat.JSON, schema::isReachable).send(response);
    } else if (failure instanceof IOException e) {
      throw e;
    } else if (failure instanceof Error e) {
      throw e;
    } else if (failure instanceof Throwable e) {
      throw new ServletException(e);
    }
  }
}
