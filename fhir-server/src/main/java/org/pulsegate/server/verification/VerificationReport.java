package org.pulsegate.server.verification;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.pulsegate.server.fhir.format.Json;
import tools.jackson.databind.node.ObjectNode;

/** What a verification has looked at, and what it found wrong. Not thread-safe. */
public final class VerificationReport {
  static final int MOST_FAULTS = 1000;

  private final Map<String, Long> counts = new TreeMap<>();
  private final List<String> faults = new ArrayList<>();
  private String checkpoint = "";

  void count(String what, long more) {
    counts.merge(what, more, Long::sum);
  }

  void fault(String text) {
    count("faults", 1);
    if (faults.size() < MOST_FAULTS) {
      faults.add(text);
    }
  }

  void setCheckpoint(String newest) {
    checkpoint = newest;
  }

  public ObjectNode json() {
    ObjectNode json = Json.object().put("passed", faults.isEmpty()).put("checkpoint", checkpoint);
    counts.forEach(json.putObject("counts")::put);
    faults.forEach(json.putArray("faults")::add);
    return json;
  }
}
