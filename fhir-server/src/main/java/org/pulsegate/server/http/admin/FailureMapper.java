package org.pulsegate.server.http.admin;

import jakarta.servlet.http.HttpServletRequest;
import jakarta.ws.rs.NotFoundException;
import jakarta.ws.rs.core.Context;
import jakarta.ws.rs.core.Response;
import jakarta.ws.rs.ext.ExceptionMapper;
import org.pulsegate.server.http.core.ErrorMapper;

/**
 * Hands whatever a resource throws to {@link ResourceFilter}, so that RESTEasy neither logs it nor
 * answers it in its own way.
 */
public class FailureMapper implements ExceptionMapper<Throwable> {
  static final String ATTRIBUTE = "pulsegate.failure";

  @SuppressWarnings("NullAway.Init") // RESTEasy injects it.
  @Context
  private HttpServletRequest request;

  @Override
  public Response toResponse(Throwable failure) {
    request.setAttribute(
        ATTRIBUTE, failure instanceof NotFoundException ? ErrorMapper.noSuchThing() : failure);
    return Response.serverError().build();
  }
}
