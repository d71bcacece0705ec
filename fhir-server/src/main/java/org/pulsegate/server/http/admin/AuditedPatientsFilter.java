package org.pulsegate.server.http.admin;

import jakarta.ws.rs.container.ContainerRequestContext;
import jakarta.ws.rs.container.ContainerResponseContext;
import jakarta.ws.rs.container.ContainerResponseFilter;
import java.util.List;
import java.util.stream.Collectors;
import org.pulsegate.server.audit.AuditRecorder;
import tools.jackson.databind.JsonNode;

/** Tells the audit trail about each patient that a response names under the key {@code patient}. */
public class AuditedPatientsFilter implements ContainerResponseFilter {
  @Override
  public void filter(ContainerRequestContext request, ContainerResponseContext response) {
    List<String> patients =
        response.getEntity() instanceof JsonNode json
            ? json.findValuesAsString("patient")
            : List.of();
    if (!patients.isEmpty()) {
      request.setProperty(
          AuditRecorder.PATIENTS,
          patients.stream().filter(id -> !id.equals("null")).collect(Collectors.toSet()));
    }
  }
}
