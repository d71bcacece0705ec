package org.pulsegate.bench;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import java.io.Closeable;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import tools.jackson.databind.JsonNode;

/** A subscriber to all alerts, which notes when it first hears of each patient's low saturation. */
final class AlertSubscriber implements Closeable {
  private final HttpServer server =
      HttpServer.create(
          new InetSocketAddress(InetAddress.getByAddress(new byte[] {127, 0, 0, 1}), 0), 10);
  private final Map<String, Long> heardNs = new ConcurrentHashMap<>();

  AlertSubscriber(BenchClient link) throws IOException {
    server.createContext("/", this::hear);
    server.start();
    link.call(
        "POST",
        "/fhir/Subscription",
        """
        {"resourceType": "Subscription", "status": "requested", "reason": "Benchmark", "criteria": "Observation?category=alert",
         "channel": {"type": "rest-hook", "endpoint": "http://127.0.0.1:%d/", "payload": "application/fhir+json"}}
        """
            .formatted(server.getAddress().getPort()));
  }

  /** By {@link System#nanoTime}. */
  Optional<Long> heardNs(String patientId) {
    return Optional.ofNullable(heardNs.get("Patient/" + patientId));
  }

  @Override
  public void close() {
    server.stop(0);
  }

  private void hear(HttpExchange exchange) throws IOException {
    try (exchange) {
      byte[] body = exchange.getRequestBody().readAllBytes();
      long nowNs = System.nanoTime();
      JsonNode alert = BenchClient.JSON.readTree(body);
      if (alert.path("code").findValuesAsString("code").contains("spo2-low")) {
        heardNs.putIfAbsent(alert.at("/subject/reference").asString(), nowNs);
      }
      exchange.sendResponseHeaders(200, -1);
    }
  }
}
