package org.pulsegate.bench;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import java.io.Closeable;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Collectors;
import org.pulsegate.server.fhir.mapping.AlertMapper;
import tools.jackson.databind.JsonNode;

/**
 * A subscriber to all alerts, which notes when it first hears of each patient's low saturation, and
 * how many alerts told of it.
 */
final class AlertSubscriber implements Closeable {
  private final HttpServer server =
      HttpServer.create(
          new InetSocketAddress(InetAddress.getByAddress(new byte[] {127, 0, 0, 1}), 0), 10);
  private final Map<String, Long> heardNs = new ConcurrentHashMap<>();

  private final Map<String, String> subjectsByAlert = new ConcurrentHashMap<>();
  private final Map<String, String> otherRulesByAlert = new ConcurrentHashMap<>();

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

  /** How many alerts of a low saturation came beyond one for each patient. */
  int doubled() {
    return subjectsByAlert.size() - heardNs.size();
  }

  /** How many alerts each of the other rules sent. */
  Map<String, Long> others() {
    return otherRulesByAlert.values().stream()
        .collect(Collectors.groupingBy(rule -> rule, TreeMap::new, Collectors.counting()));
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
      String id = alert.path("id").asString();
      String subject = alert.at("/subject/reference").asString();
      String rule =
          alert
              .at("/code/coding")
              .valueStream()
              .filter(coding -> coding.path("system").asString().equals(AlertMapper.RULE))
              .map(coding -> coding.path("code").asString())
              .findFirst()
              .orElse("");
      if (rule.equals("spo2-low")) {
        heardNs.putIfAbsent(subject, nowNs);
        subjectsByAlert.put(id, subject);
      } else if (!rule.isEmpty()) {
        otherRulesByAlert.put(id, rule);
      }
      exchange.sendResponseHeaders(200, -1);
    }
  }
}
