package org.pulsegate.server.http.admin;

import jakarta.inject.Inject;
import jakarta.servlet.annotation.WebServlet;
import jakarta.servlet.http.HttpServletRequest;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.computation.signal.Named;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.server.audit.AuditRecorder;
import org.pulsegate.server.console.PatientChartView;
import org.pulsegate.server.http.core.JsonServlet;
import org.pulsegate.server.identity.Caller;
import tools.jackson.databind.JsonNode;

/** What the console draws of one patient. docs/console.md has the routes. */
@WebServlet("/api/patients/*")
public class ChartServlet extends JsonServlet {
  private static final long serialVersionUID = 1L;
  private static final Pattern ROUTE =
      Pattern.compile("GET /([A-Za-z0-9.-]{1,64})(|/trends|/samples|/figures)");

  @Inject private transient PatientChartView chart;

  @Override
  protected Optional<? extends JsonNode> answer(String route, HttpServletRequest request) {
    Matcher matcher = ROUTE.matcher(route);
    if (!matcher.matches()) {
      return Optional.empty();
    }
    Caller caller = Caller.of(request);
    String patientId = matcher.group(1);
    request.setAttribute(AuditRecorder.PATIENTS, Set.of(patientId));
    return switch (matcher.group(2)) {
      case "/trends" -> Optional.of(chart.trends(caller, patientId, span(request)));
      case "/samples" ->
          Optional.of(
              chart.samples(
                  caller,
                  patientId,
                  parameter(request, "device"),
                  Named.parse(Signal.class, parameter(request, "signal")),
                  span(request)));
      case "/figures" -> chart.figures(caller, patientId, parameter(request, "result"));
      default -> chart.summary(caller, patientId);
    };
  }

  private static Span span(HttpServletRequest request) {
    String start = parameter(request, "start");
    String end = parameter(request, "end");
    if (!Stream.of(start, end).allMatch(text -> text.matches("-?\\d{1,11}(\\.\\d{1,9})?"))) {
      throw new BadInputException("start and end must be given, in Unix seconds");
    }
    return new Span(Span.micros(Double.parseDouble(start)), Span.micros(Double.parseDouble(end)));
  }
}
