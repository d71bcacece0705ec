package org.pulsegate.server.http.admin;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.pulsegate.server.identity.Role.ADMINISTRATOR;
import static org.pulsegate.server.identity.Role.AUDITOR;
import static org.pulsegate.server.identity.Role.CLINICIAN;
import static org.pulsegate.server.identity.Role.PATIENT;

import jakarta.inject.Inject;
import jakarta.servlet.annotation.WebServlet;
import jakarta.servlet.http.HttpServletRequest;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import org.pulsegate.server.association.PatientSettingsService;
import org.pulsegate.server.http.core.LineServlet;
import org.pulsegate.server.http.core.Route;
import org.pulsegate.server.http.core.RouteMatch;
import org.pulsegate.server.http.core.WireFormat;
import org.pulsegate.server.identity.Caller;

/**
 * Shows and changes a patient's settings: {@code /ID} as the clinician, {@code /ID/own} as the
 * patient. It answers in lines of text, like ingest, so it is not one of the JAX-RS resources.
 */
@WebServlet("/settings/*")
public class SettingsServlet extends LineServlet {
  private static final long serialVersionUID = 1L;
  private static final String PATH = "/settings/{patient:[A-Za-z0-9.-]{1,64}}";
  private static final int MAX_BYTES = 1 << 16;

  @Inject private transient PatientSettingsService settings;

  @Route(
      value = "GET " + PATH,
      roles = {ADMINISTRATOR, CLINICIAN, AUDITOR},
      covers = "/settings/[^/]+",
      ownPatient = true,
      format = WireFormat.LINES)
  public Map<String, Object> show(HttpServletRequest request) {
    return apply(request, List.of(), false);
  }

  @Route(
      value = "POST " + PATH,
      roles = {ADMINISTRATOR, CLINICIAN},
      covers = "/settings/[^/]+",
      ownPatient = true,
      format = WireFormat.LINES,
      consoleKey = "settings")
  public Map<String, Object> change(HttpServletRequest request) throws IOException {
    return apply(request, changes(request), false);
  }

  @Route(
      value = "GET " + PATH + "/own",
      roles = {ADMINISTRATOR, CLINICIAN, AUDITOR, PATIENT},
      covers = "/settings/[^/]+/own",
      ownPatient = true,
      format = WireFormat.LINES)
  public Map<String, Object> showOwn(HttpServletRequest request) {
    return apply(request, List.of(), true);
  }

  @Route(
      value = "POST " + PATH + "/own",
      roles = {ADMINISTRATOR, CLINICIAN, PATIENT},
      covers = "/settings/[^/]+/own",
      ownPatient = true,
      format = WireFormat.LINES)
  public Map<String, Object> changeOwn(HttpServletRequest request) throws IOException {
    return apply(request, changes(request), true);
  }

  private Map<String, Object> apply(
      HttpServletRequest request, List<String> changes, boolean asPatient) {
    return settings.change(
        RouteMatch.of(request).variable("patient"), changes, asPatient, Caller.of(request));
  }

  private static List<String> changes(HttpServletRequest request) throws IOException {
    return new String(readAtMost(request, MAX_BYTES), UTF_8)
        .lines()
        .filter(line -> !line.isBlank())
        .toList();
  }
}
