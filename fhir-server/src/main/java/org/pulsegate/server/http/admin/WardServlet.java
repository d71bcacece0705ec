package org.pulsegate.server.http.admin;

import jakarta.inject.Inject;
import jakarta.servlet.annotation.WebServlet;
import jakarta.servlet.http.HttpServletRequest;
import java.util.Optional;
import org.pulsegate.server.console.LiveSampleFeed;
import org.pulsegate.server.console.WardView;
import org.pulsegate.server.http.core.JsonServlet;
import org.pulsegate.server.identity.Caller;
import tools.jackson.databind.JsonNode;

/** The ward, its alerts and its live samples. docs/console.md has the routes. */
@WebServlet("/api/ward/*")
public class WardServlet extends JsonServlet {
  private static final long serialVersionUID = 1L;

  @Inject private transient WardView ward;
  @Inject private transient LiveSampleFeed feeds;

  @Override
  protected Optional<? extends JsonNode> answer(String route, HttpServletRequest request) {
    return switch (route) {
      case "GET /" -> Optional.of(ward.of(Caller.of(request), parameter(request, "unit")));
      case "GET /live" -> Optional.of(feeds.of(Caller.of(request), parameter(request, "after")));
      case "GET /alerts" ->
          Optional.of(ward.alerts(Caller.of(request), parameter(request, "unit")));
      case "GET /bedside" ->
          Optional.of(ward.bedside(Caller.of(request), parameter(request, "patient")));
      default -> Optional.empty();
    };
  }
}
