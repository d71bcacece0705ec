package org.pulsegate.server.http.core;

import static java.nio.charset.StandardCharsets.UTF_8;

import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.util.Map;

/** An error as the client gets it. {@link ErrorMapper} makes them. */
public record ErrorResponse(
    int status, Map<String, String> headers, WireFormat format, String body) {
  public void send(HttpServletResponse response) throws IOException {
    response.setStatus(status);
    headers.forEach(response::setHeader);
    response.setContentType(format.contentType());
    response.getOutputStream().write(body.getBytes(UTF_8));
  }
}
