package org.pulsegate.server.http.admin;

import static java.nio.charset.StandardCharsets.UTF_8;

import jakarta.inject.Inject;
import jakarta.servlet.annotation.WebServlet;
import jakarta.servlet.http.HttpServletRequest;
import java.io.IOException;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.pulsegate.server.association.PatientSettingsService;
import org.pulsegate.server.http.core.LineServlet;
import org.pulsegate.server.identity.Caller;

/**
 * Shows and changes a patient's settings: {@code /ID} as the clinician, {@code /ID/own} as the
 * patient.
 */
@WebServlet("/settings/*")
public class SettingsServlet extends LineServlet {
  private static final long serialVersionUID = 1L;
  private static final Pattern ROUTE = Pattern.compile("(GET|POST) /([A-Za-z0-9.-]{1,64})(/own)?");
  private static final int MAX_BYTES = 1 << 16;

  @Inject private transient PatientSettingsService tuning;

  @Override
  protected Optional<Map<String, Object>> answer(
      String route, HttpServletRequest request, Caller caller) throws IOException {
    Matcher matcher = ROUTE.matcher(route);
    if (!matcher.matches()) {
      return Optional.empty();
    }
    String text =
        matcher.group(1).equals("GET")
            ? ""
            : new String(readAtMost(request.getInputStream(), MAX_BYTES), UTF_8);
    return Optional.of(
        tuning.change(
            matcher.group(2),
            text.lines().filter(line -> !line.isBlank()).toList(),
            matcher.group(3) != null,
            caller));
  }
}
