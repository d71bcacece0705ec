package org.pulsegate.server.http.admin;

import jakarta.servlet.annotation.WebServlet;
import jakarta.servlet.http.HttpServlet;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import org.pulsegate.server.console.ConsoleAssets;
import org.pulsegate.server.http.core.Route;
import org.pulsegate.server.summary.CaseSummaryPage;

/**
 * Serves the console's files, which hold no data and so need no token. They are not under /console,
 * because WildFly reserves that path when it has a management port.
 */
@WebServlet({"", "/assets/*"})
public class ConsoleServlet extends HttpServlet {
  private static final long serialVersionUID = 1L;
  private static final Map<String, String> TYPES =
      Map.of(
          "js", "text/javascript", "css", "text/css", "html", "text/html", "svg", "image/svg+xml");

  @Override
  @Route(value = "GET /", token = Route.Token.NONE)
  @Route(value = "GET /assets/{file:.*}", token = Route.Token.NONE)
  protected void doGet(HttpServletRequest request, HttpServletResponse response)
      throws IOException {
    String name =
        !request.getServletPath().startsWith("/assets")
            ? "index.html"
            : Objects.requireNonNullElse(request.getPathInfo(), "/").substring(1);
    Optional<String> file = ConsoleAssets.read(name);
    // A case summary that the console opens in a tab inherits this policy.
    response.setHeader(
        "Content-Security-Policy",
        ConsoleAssets.POLICY
            + "script-src 'self'; style-src 'self' "
            + CaseSummaryPage.STYLE_SOURCE
            + "; img-src 'self'; connect-src 'self';"
            + " frame-ancestors 'none'; require-trusted-types-for 'script'");
    response.setHeader("Referrer-Policy", "no-referrer");
    response.setStatus(
        file.isPresent() ? HttpServletResponse.SC_OK : HttpServletResponse.SC_NOT_FOUND);
    response.setContentType(
        (file.isPresent() ? TYPES.get(name.replaceFirst(".*\\.", "")) : "text/plain")
            + ";charset=UTF-8");
    response.getWriter().write(file.orElse("There is no such file. The console is at /.\n"));
  }
}
