package org.pulsegate.server.http.admin;

import static java.nio.charset.StandardCharsets.UTF_8;

import jakarta.ws.rs.core.MediaType;
import jakarta.ws.rs.core.MultivaluedMap;
import jakarta.ws.rs.ext.MessageBodyWriter;
import java.io.IOException;
import java.io.OutputStream;
import java.lang.annotation.Annotation;
import java.lang.reflect.Type;
import org.pulsegate.server.fhir.format.Json;
import org.pulsegate.server.http.core.WireFormat;
import tools.jackson.databind.JsonNode;

/** Writes Jackson 3's trees, which RESTEasy's own providers do not know. */
public class JsonNodeWriter implements MessageBodyWriter<JsonNode> {
  @Override
  public boolean isWriteable(
      Class<?> type, Type genericType, Annotation[] annotations, MediaType mediaType) {
    return JsonNode.class.isAssignableFrom(type);
  }

  @Override
  public void writeTo(
      JsonNode json,
      Class<?> type,
      Type genericType,
      Annotation[] annotations,
      MediaType mediaType,
      MultivaluedMap<String, Object> headers,
      OutputStream out)
      throws IOException {
    out.write((Json.write(json) + WireFormat.LINE_END).getBytes(UTF_8));
  }
}
