package org.pulsegate.system;

import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Observation;
import org.pulsegate.adapters.ingest.Batch;
import org.pulsegate.adapters.ingest.Ids;
import org.pulsegate.computation.signal.Chunk;
import org.pulsegate.computation.signal.ChunkCodec;
import org.pulsegate.computation.signal.Span;
import tools.jackson.databind.JsonNode;

/**
 * Holds the database against what was promised. Each check gives its findings, and finds fault with
 * having nothing to check.
 */
final class Reconciler {
  private static final String RULE = "spo2-low";

  /** How much was checked. */
  final Map<String, Long> counts = new TreeMap<>();

  private final Connection database;

  Reconciler(Connection database) {
    this.database = database;
  }

  /** Every promised sample is stored once, with its time and value, and no other is. */
  List<String> samples(Ledger ledger) throws SQLException {
    List<String> findings = new ArrayList<>();
    for (String device : ledger.devices()) {
      long[] promised =
          marks(ledger.of(device).stream().flatMap(batch -> Batch.decode(batch).chunks().stream()));
      long[] stored =
          marks(
              Rows.of(
                      database,
                      row -> row.getBytes(1),
                      "select data from chunk where device_id = ?",
                      Ids.RESERVED_PREFIX + device)
                  .stream()
                  .map(ChunkCodec::decode));
      int shared = 0;
      for (int i = 0, j = 0; i < promised.length && j < stored.length; ) {
        int order = Long.compare(promised[i], stored[j]);
        shared += order == 0 ? 1 : 0;
        i += order <= 0 ? 1 : 0;
        j += order >= 0 ? 1 : 0;
      }
      if (shared < promised.length) {
        findings.add("%s: %d samples are missing".formatted(device, promised.length - shared));
      }
      if (shared < stored.length) {
        findings.add(
            "%s: %d samples are doubled or were never sent"
                .formatted(device, stored.length - shared));
      }
      count("batches", ledger.of(device).size());
      count("samples", promised.length);
    }
    return ledger.devices().isEmpty() ? List.of("no sample was acknowledged") : findings;
  }

  /** The results that stand are those of the undisturbed run, in all but their ids and versions. */
  List<String> results(List<String> patients) throws SQLException {
    List<String> findings = new ArrayList<>();
    for (String patient : patients) {
      List<String> calm = results(patient + Ward.CALM);
      Map<String, Integer> excess = new TreeMap<>();
      results(patient).forEach(result -> excess.merge(result, 1, Integer::sum));
      calm.forEach(result -> excess.merge(result, -1, Integer::sum));
      excess.values().removeIf(more -> more == 0);
      excess.forEach(
          (result, more) ->
              findings.add(
                  patient
                      + (more < 0
                          ? ": a result is missing: "
                          : ": a result is doubled or different: ")
                      + result));
      if (calm.isEmpty()) {
        findings.add(patient + ": the undisturbed run has no result");
      }
      count("results", calm.size());
    }
    return patients.isEmpty() ? List.of("there is no patient") : findings;
  }

  /**
   * Each desaturation was told to a subscriber, and not as two episodes at once. So was the newest
   * version of every alert that is stored, technical ones too.
   */
  List<String> alerts(Map<String, List<Span>> dips, List<Observation> received)
      throws SQLException {
    List<String> findings = new ArrayList<>();
    Map<String, Observation> newest = new TreeMap<>();
    received.forEach(
        alert ->
            newest.merge(
                alert.getIdPart(),
                alert,
                (one, other) -> version(other) > version(one) ? other : one));
    for (Map.Entry<String, Integer> stored :
        Rows.of(
            database,
            row -> Map.entry(row.getString(1), row.getInt(2)),
            "select id, version from alert join observation using (id)")) {
      Observation told = newest.get(stored.getKey());
      if (told == null || version(told) < stored.getValue()) {
        findings.add(
            "version %d of %s was not delivered".formatted(stored.getValue(), stored.getKey()));
      }
      count("alerts", 1);
    }
    dips.forEach(
        (patient, expected) -> {
          List<Span> told = episodes(patient, newest.values());
          expected.stream()
              .filter(dip -> told.stream().noneMatch(dip::overlaps))
              .forEach(
                  dip ->
                      findings.add(
                          patient
                              + ": nobody was told of the desaturation at "
                              + Span.instant(dip.startUs())));
          IntStream.range(1, told.size())
              .filter(i -> told.get(i).overlaps(told.get(i - 1)))
              .forEach(
                  i ->
                      findings.add(
                          patient
                              + ": an alert is doubled at "
                              + Span.instant(told.get(i).startUs())));
          count("desaturations", expected.size());
        });
    count("deliveries", received.size());
    count(
        "deliveries that were repeats",
        received.size()
            - received.stream()
                .map(alert -> alert.getIdPart() + version(alert))
                .distinct()
                .count());
    return dips.values().stream().allMatch(List::isEmpty)
        ? List.of("no alert was expected")
        : findings;
  }

  /** The product's own check passes, and has recomputed all that it met. */
  List<String> verify(JsonNode report) {
    List<String> findings =
        new ArrayList<>(report.path("faults").valueStream().map(JsonNode::asString).toList());
    JsonNode checked = report.path("counts");
    checked.propertyNames().stream()
        .filter(name -> name.startsWith("cannot"))
        .forEach(findings::add);
    if (!report.path("passed").asBoolean(false)
        || checked.path("reproduced").asLong(0) == 0
        || checked.path("chunk").asLong(0) == 0) {
      findings.add("verify did not pass, or checked nothing: " + checked + report.path("error"));
    }
    count("results that verify reproduced", checked.path("reproduced").asLong(0));
    return findings;
  }

  private List<String> results(String patient) throws SQLException {
    return Rows.of(
        database,
        row -> row.getString(1),
        "select replace(status, 'amended', 'final') || ' ' || cast(cast(body as jsonb) -"
            + " 'association' - 'patient' - 'device' as text) from observation where patient_id = ?"
            + " and association_id is not null and status <> 'entered-in-error'",
        patient);
  }

  private static List<Span> episodes(String patient, Collection<Observation> alerts) {
    return alerts.stream()
        .filter(alert -> ("Patient/" + patient).equals(alert.getSubject().getReference()))
        .filter(alert -> alert.getCode().hasCoding("urn:pulsegate:alert", RULE))
        .map(Observation::getEffectivePeriod)
        .map(
            period ->
                new Span(
                    Span.micros(period.getStart().toInstant()),
                    period.hasEnd() ? Span.micros(period.getEnd().toInstant()) : Long.MAX_VALUE))
        .sorted(Comparator.comparingLong(Span::startUs))
        .toList();
  }

  /** A 64-bit mark of each sample's channel, time and value, sorted. */
  private static long[] marks(Stream<Chunk> chunks) {
    return chunks
        .flatMapToLong(
            chunk -> {
              long channel = (long) chunk.channel().key().hashCode() << 32;
              return IntStream.range(0, chunk.size())
                  .mapToLong(
                      i ->
                          (chunk.timeUs(i) * 0x9e3779b97f4a7c15L + channel) * 0xbf58476d1ce4e5b9L
                              + Double.doubleToLongBits(chunk.value(i)));
            })
        .sorted()
        .toArray();
  }

  private static int version(Observation alert) {
    return Integer.parseInt(alert.getMeta().getVersionId());
  }

  private void count(String what, long more) {
    counts.merge(what, more, Long::sum);
  }
}
