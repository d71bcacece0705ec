package org.pulsegate.server.http.core;

import jakarta.inject.Inject;
import jakarta.servlet.http.HttpServlet;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.lang.reflect.Method;
import java.util.Map;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.persistence.db.Schema;
import org.pulsegate.server.identity.Caller;
import org.pulsegate.server.support.ConflictException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A servlet that answers in lines of {@code key=value}. Each of its handlers is a public method
 * with a {@link Route}, which takes the request and returns a map. The handler that runs is the one
 * whose rule the access filter applied, so the path is not matched a second time.
 */
public abstract class LineServlet extends HttpServlet {
  private static final long serialVersionUID = 1L;
  private static final Logger LOG = LoggerFactory.getLogger(LineServlet.class);

  @Inject private transient Schema schema;

  protected static byte[] readAtMost(HttpServletRequest request, int limitBytes)
      throws IOException {
    byte[] bytes = request.getInputStream().readNBytes(limitBytes + 1);
    if (bytes.length > limitBytes) {
      throw new BadInputException("the body may have at most " + limitBytes + " bytes");
    }
    return bytes;
  }

  @Override
  @SuppressWarnings("unchecked") // Each handler returns a map with strings as keys.
  protected void service(HttpServletRequest request, HttpServletResponse response)
      throws IOException {
    Map<String, ?> values;
    try {
      values = (Map<String, ?>) invokeHandler(request);
    } catch (RuntimeException e) {
      if (e instanceof BadInputException || e instanceof ConflictException) {
        // The reason can quote a patient's id, so it goes to the sender and not to the log.
        LOG.warn(
            "What {} sent to {} was refused, and they were told why",
            Caller.of(request).name(),
            request.getServletPath());
      }
      ErrorMapper.of(e, WireFormat.LINES, schema::isReachable).send(response);
      return;
    }
    response.setContentType(WireFormat.LINES.contentType());
    response.getWriter().write(WireFormat.lines(values));
  }

  private Object invokeHandler(HttpServletRequest request) throws IOException {
    RouteMatch match = RouteMatch.of(request);
    if (!match.exact() || !(match.policy().handler() instanceof Method handler)) {
      throw ErrorMapper.noSuchThing();
    }
    try {
      return handler.invoke(this, request);
    } catch (ReflectiveOperationException e) {
      if (e.getCause() instanceof IOException cause) {
        throw cause;
      }
      if (e.getCause() instanceof Error cause) {
        throw cause;
      }
      throw e.getCause() instanceof RuntimeException cause ? cause : new IllegalStateException(e);
    }
  }
}
