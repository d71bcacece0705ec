package org.pulsegate.server.http.core;

import jakarta.inject.Inject;
import jakarta.servlet.http.HttpServlet;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.io.InputStream;
import java.io.PrintWriter;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.persistence.db.DatabaseFailures;
import org.pulsegate.persistence.db.Schema;
import org.pulsegate.server.identity.Caller;
import org.pulsegate.server.support.ConflictException;
import org.pulsegate.server.support.RequestException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A route whose answers are lines of {@code key=value}, with {@code status} or else {@code error}.
 */
public abstract class LineServlet extends HttpServlet {
  private static final long serialVersionUID = 1L;
  private static final Logger LOG = LoggerFactory.getLogger(LineServlet.class);

  @Inject private transient Schema schema;

  /** The answer to "METHOD /path"; empty if there is no such thing. */
  protected abstract Optional<Map<String, Object>> answer(
      String route, HttpServletRequest request, Caller caller) throws IOException;

  protected static byte[] readAtMost(InputStream body, int limit) throws IOException {
    byte[] bytes = body.readNBytes(limit + 1);
    if (bytes.length > limit) {
      throw new BadInputException("the body may have at most " + limit + " bytes");
    }
    return bytes;
  }

  @Override
  protected void service(HttpServletRequest request, HttpServletResponse response)
      throws IOException {
    Map<String, Object> answer;
    try {
      Optional<Map<String, Object>> found =
          answer(
              request.getMethod() + " " + Objects.requireNonNullElse(request.getPathInfo(), "/"),
              request,
              Caller.of(request));
      response.setStatus(
          found.isPresent() ? HttpServletResponse.SC_OK : HttpServletResponse.SC_NOT_FOUND);
      answer = found.orElse(Map.of("error", "there is no such thing"));
    } catch (BadInputException | ConflictException e) {
      // The reason can quote a patient's id, so only the sender hears it.
      LOG.warn(
          "What {} sent to {} was refused, and they were told why",
          Caller.of(request).name(),
          request.getServletPath());
      response.setStatus(
          e instanceof ConflictException
              ? HttpServletResponse.SC_CONFLICT
              : HttpServletResponse.SC_BAD_REQUEST);
      answer = Map.of("error", String.valueOf(e.getMessage()));
    } catch (RequestException e) {
      response.setStatus(e.status());
      if (e.status() == HttpServletResponse.SC_SERVICE_UNAVAILABLE) {
        response.setHeader("Retry-After", "2");
      }
      answer = Map.of("error", String.valueOf(e.getMessage()));
    } catch (RuntimeException e) {
      LOG.error("A request failed", e);
      response.setStatus(HttpServletResponse.SC_SERVICE_UNAVAILABLE);
      response.setHeader("Retry-After", "2");
      answer =
          Map.of(
              "error",
              !DatabaseFailures.isOutage(e) && schema.isReachable()
                  ? "nothing was stored; the server's log says why"
                  : "the database does not answer, is full or is busy");
    }
    response.setContentType("text/plain;charset=UTF-8");
    PrintWriter out = response.getWriter();
    new TreeMap<>(answer)
        .forEach(
            (key, value) -> out.println(key + "=" + value.toString().replaceAll("\\p{Cc}", " ")));
  }
}
