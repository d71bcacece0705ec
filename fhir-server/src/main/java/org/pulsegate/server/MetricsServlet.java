package org.pulsegate.server;

import jakarta.inject.Inject;
import jakarta.servlet.annotation.WebServlet;
import jakarta.servlet.http.HttpServlet;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.io.PrintWriter;
import java.time.Instant;
import java.util.List;
import java.util.function.ToLongFunction;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.Outbox;

/** Gauges in Prometheus's text format. They are the database's, so every node gives the same. */
@WebServlet("/metrics")
public class MetricsServlet extends HttpServlet {
  private static final long serialVersionUID = 1L;

  @Inject private transient Outbox outbox;

  @Override
  protected void doGet(HttpServletRequest request, HttpServletResponse response)
      throws IOException {
    List<Outbox.Depth> depths = outbox.depths();
    long nowUs = Span.micros(Instant.now());
    response.setContentType("text/plain; version=0.0.4; charset=UTF-8");
    PrintWriter out = response.getWriter();
    gauge(
        out,
        "delivery_waiting_events",
        "Events that wait to be delivered.",
        depths,
        Outbox.Depth::waiting);
    gauge(
        out,
        "delivery_parked_events",
        "Events that wait for a person.",
        depths,
        Outbox.Depth::parked);
    gauge(
        out,
        "delivery_oldest_seconds",
        "How long the oldest event has waited.",
        depths,
        depth -> depth.waiting() == 0 ? 0 : Math.max(0, nowUs - depth.oldestUs()) / Span.SECOND_US);
  }

  private static void gauge(
      PrintWriter out,
      String name,
      String help,
      List<Outbox.Depth> depths,
      ToLongFunction<Outbox.Depth> value) {
    out.print("# HELP pulsegate_%1$s %2$s\n# TYPE pulsegate_%1$s gauge\n".formatted(name, help));
    depths.forEach(
        depth ->
            out.print(
                "pulsegate_%s{outlet=\"%s\"} %d\n"
                    .formatted(name, depth.outlet(), value.applyAsLong(depth))));
  }
}
