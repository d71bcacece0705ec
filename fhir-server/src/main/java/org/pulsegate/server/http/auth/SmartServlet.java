package org.pulsegate.server.http.auth;

import jakarta.inject.Inject;
import jakarta.servlet.annotation.WebServlet;
import jakarta.servlet.http.HttpServlet;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.util.Map;
import java.util.TreeMap;
import org.pulsegate.server.config.AccessSettings;
import org.pulsegate.server.fhir.format.Json;
import org.pulsegate.server.http.core.Route;
import org.pulsegate.server.http.core.WireFormat;
import org.pulsegate.server.identity.SmartScope;
import tools.jackson.databind.node.ObjectNode;

/** Tells SMART clients how to get a token. */
@WebServlet({"/fhir/.well-known/smart-configuration", "/.well-known/smart-configuration"})
public class SmartServlet extends HttpServlet {
  private static final long serialVersionUID = 1L;

  @Inject private transient AccessSettings settings;

  @Override
  @Route(value = "GET /.well-known/smart-configuration", token = Route.Token.NONE)
  @Route(
      value = "GET /fhir/.well-known/smart-configuration",
      token = Route.Token.NONE,
      format = WireFormat.FHIR)
  protected void doGet(HttpServletRequest request, HttpServletResponse response)
      throws IOException {
    ObjectNode configuration =
        Json.object().put("token_endpoint", settings.root(request) + TokenServlet.PATH);
    new TreeMap<>(
            Map.of(
                "grant_types_supported", "client_credentials",
                "token_endpoint_auth_methods_supported", "private_key_jwt",
                "token_endpoint_auth_signing_alg_values_supported", "RS384 ES384",
                "code_challenge_methods_supported", "S256",
                "scopes_supported",
                    "system/*.cruds system/*.read system/*.write user/*.cruds patient/*.cruds",
                "capabilities",
                    "client-confidential-asymmetric permission-v1 permission-v2 permission-patient"
                        + " permission-user"))
        .forEach(
            (name, values) -> SmartScope.words(values).forEach(configuration.putArray(name)::add));
    TokenServlet.answer(response, HttpServletResponse.SC_OK, configuration);
  }
}
