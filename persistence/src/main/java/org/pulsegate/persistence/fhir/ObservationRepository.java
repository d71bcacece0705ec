package org.pulsegate.persistence.fhir;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.BiPredicate;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.chain.ChainEntry;
import org.pulsegate.persistence.db.BodyFormat;
import org.pulsegate.persistence.db.ServerIds;
import org.pulsegate.persistence.db.Sql;
import org.pulsegate.persistence.db.Where;
import org.pulsegate.persistence.search.JsonDictionary;
import org.pulsegate.persistence.search.SearchToken;
import org.pulsegate.persistence.search.StoredResource;

/**
 * Writes and reads Observations, in a table designed for searches by patient, code and time.
 *
 * <p>This is plain SQL because it is the write path that docs/performance.md measures. A batch of
 * any size is written by one statement, with a PostgreSQL array for each column, and that statement
 * also notes the server's own results for the audit chain.
 */
@ApplicationScoped
public class ObservationRepository {
  static final String TYPE = "Observation";
  public static final String COLUMNS = "id, version, updated_us, status, body";

  private static final String RETRACTED = "entered-in-error";
  private static final String GIVEN =
      """
      unnest(cast(? as text[]), cast(? as integer[]), cast(? as bigint[]), cast(? as text[]), cast(? as text[]), cast(? as text[]), cast(? as text[]),
        cast(? as text[]), cast(? as bigint[]), cast(? as bigint[]), cast(? as bigint[]), cast(? as text[]), cast(? as text[]), cast(? as text[]),
        cast(? as bigint[]), cast(? as bigint[]), cast(? as text[]))
        given (id, version, updated_us, status, body, patient_id, device_id, metric_id, concept, start_us, end_us, keys, numbers, text_value, association_id, tick, encounter_id)
      """;
  private static final String WRITTEN =
      "version, updated_us, status, body, patient_id, device_id, metric_id, concept, start_us,"
          + " end_us, keys, numbers, text_value, encounter_id";
  private static final String VALUES =
      """
      given.version, given.updated_us, given.status, given.body, given.patient_id, given.device_id, given.metric_id, given.concept,
      given.start_us, given.end_us, cast(given.keys as bigint[]), cast(given.numbers as double precision[]), given.text_value, given.encounter_id
      """;

  /** A version to be stored. The tick is null unless it is a derived result. */
  public record Row(StoredResource stored, ObservationIndex index, @Nullable Long tick) {}

  /** A derived result, and the tick that it fell due in. */
  public record Derived(long tick, String id, String status, String body, ObservationIndex index) {}

  /**
   * What a change of results did.
   *
   * @param ids the results that have a new version
   * @param reports those of them that were retracted and have a DiagnosticReport
   */
  public record Changed(List<String> ids, List<String> reports) {}

  @Inject private Sql sql;
  @Inject private HistoryRepository history;
  @Inject private CodingSetRepository codingSets;

  public Optional<StoredResource> find(String id) {
    return sql
        .query(StoredResource::read, "select " + COLUMNS + " from observation where id = ?", id)
        .stream()
        .findFirst();
  }

  /** Stores Observations whose ids are not in use. */
  public void insert(List<Row> rows) {
    insert(rows, null);
  }

  /**
   * Overwrites the current versions. The caller must hold their locks, and must have copied any
   * that are replaced to the history.
   */
  public void update(List<Row> rows) {
    write(
        "update observation set ("
            + WRITTEN
            + ") = ("
            + VALUES
            + ") from "
            + GIVEN
            + " where observation.id = given.id",
        rows,
        null);
  }

  /**
   * Returns the ids of the stored Observations whose columns differ from what these rows would
   * store.
   */
  public List<String> wronglyIndexed(List<Row> rows) {
    return run(
        "select given.id from "
            + GIVEN
            + " join observation o on o.id = given.id where ("
            + WRITTEN.replaceAll("\\w+", "o.$0")
            + ") is distinct from ("
            + VALUES
            + ")",
        rows,
        null);
  }

  public void remove(String id) {
    sql.execute("delete from observation where id = ?", id);
  }

  /**
   * Makes the stored results of a range of ticks equal to those just derived. One that is the same
   * is left alone, one that differs is amended, and one that is gone is marked as entered in error.
   *
   * @param isSame whether a stored body and a new one are the same result
   */
  public Changed reconcile(
      long associationId,
      long fromTick,
      long toTick,
      List<Derived> results,
      BiPredicate<String, String> isSame) {
    Map<String, StoredResource> stored = new HashMap<>();
    sql.query(
            StoredResource::read,
            "select "
                + COLUMNS
                + " from observation where association_id = ? and tick >= ? and tick < ?",
            associationId,
            fromTick,
            toTick)
        .forEach(row -> stored.put(row.id(), row));
    long nowUs = sql.versionTimeUs();
    List<Row> added = new ArrayList<>();
    List<Row> amended = new ArrayList<>();
    List<StoredResource> replaced = new ArrayList<>();
    for (Derived result : results) {
      StoredResource old = stored.remove(result.id());
      if (old == null) {
        added.add(
            new Row(
                new StoredResource(result.id(), 1, nowUs, result.status(), result.body()),
                result.index(),
                result.tick()));
      } else if (!isSame.test(old.body(), result.body()) || old.status().equals(RETRACTED)) {
        // To a patient who gains a result by a correction, it is new.
        boolean samePatient =
            BodyFormat.RESULT
                .patients(old.body())
                .equals(BodyFormat.RESULT.patients(result.body()));
        String status =
            result.status().equals("final") && samePatient ? "amended" : result.status();
        amended.add(
            new Row(
                new StoredResource(result.id(), old.version() + 1, nowUs, status, result.body()),
                result.index(),
                result.tick()));
        replaced.add(old);
      }
    }
    insert(added, associationId);
    history.keep(TYPE, replaced);
    update(amended);
    Changed gone =
        stored.isEmpty()
            ? new Changed(List.of(), List.of())
            : retract(new Where().andIn("id", stored.keySet()));
    return new Changed(
        Stream.concat(
                gone.ids().stream(),
                Stream.concat(amended.stream(), added.stream()).map(row -> row.stored().id()))
            .toList(),
        gone.reports());
  }

  /** Returns an association's results in a range of ticks, except those entered in error. */
  public List<StoredResource> notRetracted(long associationId, long fromTick, long toTick) {
    return sql.query(
        StoredResource::read,
        "select "
            + COLUMNS
            + " from observation where association_id = ? and tick >= ? and tick < ? and status <>"
            + " ?",
        associationId,
        fromTick,
        toTick,
        RETRACTED);
  }

  /**
   * Returns an association's first results from a tick on that may begin before a time, by their
   * ticks. The last tick is whole, so there may be more than were asked for. None is entered in
   * error.
   */
  public NavigableMap<Long, List<StoredResource>> beginningBefore(
      long associationId, long fromTick, long beforeUs, int most) {
    NavigableMap<Long, List<StoredResource>> found = new TreeMap<>();
    // A vital sign is dated at the end of its brief span.
    sql.query(
            row -> Map.entry(row.getLong(6), StoredResource.read(row)),
            "select "
                + COLUMNS
                + ", tick from observation where association_id = ? and tick >= ? and start_us - ?"
                + " < ? and status <> ? order by tick fetch first "
                + most
                + " rows with ties",
            associationId,
            fromTick,
            ObservationIndex.BRIEF_US,
            beforeUs,
            RETRACTED)
        .forEach(
            one ->
                found.computeIfAbsent(one.getKey(), tick -> new ArrayList<>()).add(one.getValue()));
    return found;
  }

  /** Marks all results from a tick on as entered in error. */
  public Changed retractFrom(long associationId, long tick) {
    return retract(Where.of("association_id = ? and tick >= ?", associationId, tick));
  }

  /** Marks some results as entered in error. */
  public Changed retract(List<String> ids) {
    return retract(new Where().andIn("id", ids));
  }

  private Changed retract(Where which) {
    List<Map.Entry<String, Boolean>> gone =
        sql.query(
            row -> Map.entry(row.getString(1), row.getBoolean(2)),
            """
            with old as (
              select * from observation where status <> '%1$s' and %2$s),
            kept as (
              insert into history select 'Observation/' || id, version, updated_us, status, body from old),
            marked as (
              update observation o set version = o.version + 1, updated_us = %3$d, status = '%1$s' from old where o.id = old.id returning o.*),
                noted as (%4$s)
                select id, exists (select 1 from resource where reference = 'DiagnosticReport/' || id) from old order by seq
            """
                .formatted(
                    RETRACTED, which.text(), sql.versionTimeUs(), ChainEntry.RESULT.note("marked")),
            which.values());
    return new Changed(
        gone.stream().map(Map.Entry::getKey).toList(),
        gone.stream().filter(Map.Entry::getValue).map(Map.Entry::getKey).toList());
  }

  private void insert(List<Row> rows, @Nullable Long associationId) {
    write(
        "insert into observation (id, "
            + WRITTEN
            + ", association_id, tick) select given.id, "
            + VALUES
            + ", given.association_id, given.tick from "
            + GIVEN,
        rows,
        associationId);
  }

  /**
   * Runs a write, and notes the server's own Observations for the audit chain. Reindexing a version
   * notes the same chain entry again.
   */
  private void write(String statement, List<Row> rows, @Nullable Long associationId) {
    boolean ours = rows.stream().anyMatch(row -> ServerIds.isOne(row.stored().id()));
    run(
        !ours
            ? statement
            : "with written as ("
                + statement
                + " returning observation.*) "
                + ChainEntry.RESULT.note("written where " + ServerIds.in("id")),
        rows,
        associationId);
  }

  /** Runs one statement for all rows, with an array for each column. */
  private List<String> run(String statement, List<Row> rows, @Nullable Long associationId) {
    if (rows.isEmpty()) {
      return List.of();
    }
    Map<List<SearchToken>, Long> numbers =
        codingSets.register(rows.stream().map(row -> row.index().codingSet()));
    Function<Row, Span> time =
        row ->
            Objects.requireNonNullElse(
                row.index().effective(),
                new Span(ObservationIndex.NO_TIME, ObservationIndex.NO_TIME));
    return sql.query(
        row -> row.getString(1),
        statement,
        Sql.texts(rows, row -> row.stored().id()),
        Sql.texts(rows, row -> row.stored().version()),
        Sql.texts(rows, row -> row.stored().updatedUs()),
        Sql.texts(rows, row -> row.stored().status()),
        Sql.texts(rows, row -> JsonDictionary.pack(row.stored().id(), row.stored().body())),
        Sql.texts(rows, row -> row.index().patientId()),
        Sql.texts(rows, row -> row.index().deviceId()),
        Sql.texts(rows, row -> row.index().metricId()),
        Sql.texts(rows, row -> numbers.get(row.index().codingSet())),
        Sql.texts(rows, row -> time.apply(row).startUs()),
        Sql.texts(rows, row -> time.apply(row).endUs()),
        Sql.texts(rows, row -> row.index().keysArray(row.stored().id())),
        Sql.texts(rows, row -> row.index().numbersArray()),
        Sql.texts(rows, row -> row.index().text()),
        Sql.texts(rows, row -> associationId),
        Sql.texts(rows, Row::tick),
        Sql.texts(rows, row -> row.index().encounterId(row.stored().id())));
  }
}
