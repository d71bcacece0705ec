package org.pulsegate.server.console;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import org.pulsegate.server.Refusal;
import org.pulsegate.server.access.Caller;
import org.pulsegate.server.audit.Audit;
import org.pulsegate.server.audit.Deed;

/** Who may look at the console's views, and the record that they did. */
@ApplicationScoped
class Viewers {
  private static final long AGAIN_NS = TimeUnit.MINUTES.toNanos(10);

  private record Viewing(String caller, String address, String patientId) {}

  @Inject private Audit audit;

  private final Map<Viewing, Long> recordedNs = new ConcurrentHashMap<>();

  /** A view mixes samples, results and names, so a scope's query could not be held to. */
  static void check(Caller caller) {
    if (!caller.seesEveryChart()) {
      throw Refusal.forbidden(
          "this view needs a token that may read and search every Patient, Observation and"
              + " Procedure");
    }
  }

  /**
   * A screen asks every second, so a patient is recorded when first shown, and then now and again.
   */
  void shown(Caller caller, Set<String> patients) {
    long nowNs = System.nanoTime();
    recordedNs.values().removeIf(thenNs -> nowNs - thenNs > AGAIN_NS);
    List<Viewing> fresh =
        patients.stream()
            .map(id -> new Viewing(caller.name(), caller.address(), id))
            .filter(viewing -> !recordedNs.containsKey(viewing))
            .toList();
    if (!fresh.isEmpty()) {
      audit.record(
          caller,
          List.of(
              new Audit.Entry(
                  Deed.READ,
                  200,
                  fresh.stream().map(Viewing::patientId).collect(Collectors.toSet()),
                  "ward",
                  "GET /api/ward",
                  "")));
      fresh.forEach(viewing -> recordedNs.put(viewing, nowNs));
    }
  }
}
