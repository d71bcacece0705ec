package org.pulsegate.server.console;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import org.pulsegate.server.audit.AuditAction;
import org.pulsegate.server.audit.AuditRecorder;
import org.pulsegate.server.identity.Caller;
import org.pulsegate.server.support.RequestException;

/** Checks who may see the console's views, and audits which patients they saw. */
@ApplicationScoped
class ConsoleAccess {
  private static final long AUDIT_INTERVAL_NS = TimeUnit.MINUTES.toNanos(10);

  private record Viewing(String caller, String address, String patientId) {}

  @Inject private AuditRecorder audit;

  private final Map<Viewing, Long> recordedNs = new ConcurrentHashMap<>();

  /**
   * Needs unlimited read access, because a scope's query cannot be applied to a view that mixes
   * samples, results and names.
   */
  static void check(Caller caller) {
    if (!caller.seesEveryChart()) {
      throw RequestException.forbidden(
          "this view needs a token that may read and search every Patient, Observation and"
              + " Procedure");
    }
  }

  /**
   * A screen asks every second, so a patient is audited when first shown, and then every 10
   * minutes.
   */
  void shown(Caller caller, Set<String> patients) {
    long nowNs = System.nanoTime();
    recordedNs.values().removeIf(thenNs -> nowNs - thenNs > AUDIT_INTERVAL_NS);
    List<Viewing> fresh =
        patients.stream()
            .map(id -> new Viewing(caller.name(), caller.address(), id))
            .filter(viewing -> !recordedNs.containsKey(viewing))
            .toList();
    if (!fresh.isEmpty()) {
      audit.record(
          caller,
          List.of(
              new AuditRecorder.Entry(
                  AuditAction.READ,
                  200,
                  fresh.stream().map(Viewing::patientId).collect(Collectors.toSet()),
                  "ward",
                  "GET /api/ward",
                  "")));
      fresh.forEach(viewing -> recordedNs.put(viewing, nowNs));
    }
  }
}
