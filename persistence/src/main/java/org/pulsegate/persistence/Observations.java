package org.pulsegate.persistence;

import static java.nio.charset.StandardCharsets.UTF_8;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.pulsegate.computation.signal.Sha256;
import org.pulsegate.computation.signal.Span;

/** Observations, in a table shaped for "this patient, this code, this time range". */
@ApplicationScoped
public class Observations {
  private static final String TYPE = "Observation";
  private static final String RETRACTED = "entered-in-error";

  /**
   * An Observation to be stored.
   *
   * @param concept its code, category and method
   * @param effective the range that date searches compare with
   */
  public record Draft(
      String id,
      String status,
      String body,
      String patientId,
      @Nullable String deviceId,
      @Nullable String metricId,
      List<Token> concept,
      Span effective) {}

  /** A derived result, and the tick that it fell due in. */
  public record Derived(long tick, Draft draft) {}

  @Inject private Sql sql;
  @Inject private History history;

  public Optional<Stored> find(String id) {
    return Optional.ofNullable(sql.entities().find(ObservationRow.class, id))
        .map(ObservationRow::stored);
  }

  /** Stores the next version. The caller holds the resource's lock. */
  public Stored put(Draft draft) {
    ObservationRow row =
        Objects.requireNonNullElse(
            sql.entities().find(ObservationRow.class, draft.id()), new ObservationRow(draft.id()));
    fill(row, draft, concepts(Stream.of(draft)), sql.nowUs());
    sql.entities().persist(row);
    return row.stored();
  }

  /**
   * Makes the stored results of a range of ticks equal to those just derived. One that is the same
   * is left alone, one that differs is amended, and one that is gone is marked as entered in error.
   * Gives the ids of those.
   */
  public List<String> reconcile(
      long associationId, long fromTick, long toTick, List<Derived> results) {
    Map<String, ObservationRow> stored = new HashMap<>();
    sql.list(
            ObservationRow.class,
            "select * from observation where association_id = ? and tick >= ? and tick < ?",
            associationId,
            fromTick,
            toTick)
        .forEach(row -> stored.put(row.id, row));
    Map<List<Token>, Long> concepts = concepts(results.stream().map(Derived::draft));
    long nowUs = sql.nowUs();
    for (Derived result : results) {
      Draft draft = result.draft();
      ObservationRow row = stored.remove(draft.id());
      if (row == null) {
        row = new ObservationRow(draft.id());
        row.associationId = associationId;
        row.tick = result.tick();
        fill(row, draft, concepts, nowUs);
        sql.entities().persist(row);
      } else if (!row.body.equals(draft.body()) || row.status.equals(RETRACTED)) {
        fill(row, draft, concepts, nowUs);
        row.status = draft.status().equals("final") ? "amended" : draft.status();
      }
    }
    stored.values().removeIf(gone -> gone.status.equals(RETRACTED));
    for (ObservationRow gone : stored.values()) {
      nextVersion(gone, nowUs);
      gone.status = RETRACTED;
    }
    return List.copyOf(stored.keySet());
  }

  /**
   * Marks all results from a tick on as entered in error, and gives the ids of those that have a
   * report.
   */
  public List<String> retractFrom(long associationId, long tick) {
    return sql.list(
        String.class,
        """
        with old as (
          select * from observation where association_id = ?1 and tick >= ?2 and status <> ?3),
        kept as (
          insert into history select 'Observation/' || id, version, updated_us, status, body from old),
        marked as (
          update observation o set version = o.version + 1, updated_us = ?4, status = ?3 from old where o.id = old.id)
        select id from old where exists (select 1 from resource where reference = 'DiagnosticReport/' || id)
        """,
        associationId,
        tick,
        RETRACTED,
        sql.nowUs());
  }

  /** Sorted by the start of the effective time, then by the order of storing. */
  public Page search(Search search) {
    Where where = new Where();
    for (Search.Filter filter : search.filters()) {
      if (filter instanceof Search.Ids ids) {
        where.andIn("id", ids.anyOf());
      } else if (filter instanceof Search.Dates dates) {
        where.andAny(dates.anyOf().stream().map(Observations::date).toList());
      } else if (filter instanceof Search.Tokens tokens) {
        and(where, tokens);
      }
    }
    return where.page(
        sql,
        "observation",
        "start_us",
        search,
        ObservationRow.class,
        row -> new Page.Hit(row.stored(), new Search.Position(row.startUs, row.seq)));
  }

  private void and(Where where, Search.Tokens tokens) {
    List<String> codes =
        tokens.anyOf().stream().map(Search.Match::code).filter(Objects::nonNull).toList();
    switch (tokens.parameter()) {
      case "patient" -> where.andIn("patient_id", codes);
      case "status" -> where.andIn("status", codes);
      case "device" -> where.andAny(tokens.anyOf().stream().map(Observations::device).toList());
      default -> {
        // Resolved first, so that the planner sees constants and can walk the index in order.
        Where concept = Where.tokens(tokens);
        where.andIn(
            "concept",
            sql.list(
                Long.class,
                "select distinct concept from concept_token where " + concept.text(),
                concept.values()));
      }
    }
  }

  /** A device's Observations are those of all its metrics. */
  private static Where device(Search.Match match) {
    String id = String.valueOf(match.code());
    Where whole = new Where().and("device_id = ?", id);
    Where metric = new Where().and("metric_id = ?", id);
    return match.system() == null
        ? new Where().andAny(List.of(whole, metric))
        : match.system().equals("Device") ? whole : metric;
  }

  private static Where date(Search.DateMatch match) {
    long from = match.range().startUs();
    long to = match.range().endUs();
    Where within = new Where().and("start_us >= ? and end_us <= ?", from, to);
    Where after = new Where().and("end_us > ?", to);
    Where before = new Where().and("start_us < ?", from);
    return switch (match.prefix()) {
      case EQ -> within.and("start_us < ?", to);
      case NE -> new Where().andAny(List.of(before, after));
      case GT -> after;
      case LT -> before;
      case GE -> new Where().andAny(List.of(after, within));
      case LE -> new Where().andAny(List.of(before, within)).and("start_us < ?", to);
      case SA -> new Where().and("start_us >= ?", to);
      case EB -> new Where().and("end_us <= ? and start_us < ?", from, from);
    };
  }

  private void fill(ObservationRow row, Draft draft, Map<List<Token>, Long> concepts, long nowUs) {
    nextVersion(row, nowUs);
    row.status = draft.status();
    row.body = draft.body();
    row.patientId = draft.patientId();
    row.deviceId = draft.deviceId();
    row.metricId = draft.metricId();
    row.concept = Objects.requireNonNull(concepts.get(draft.concept()));
    row.startUs = draft.effective().startUs();
    row.endUs = draft.effective().endUs();
  }

  private void nextVersion(ObservationRow row, long nowUs) {
    if (row.version > 0) {
      history.keep(TYPE, row.stored());
    }
    row.version++;
    row.updatedUs = nowUs;
  }

  /** Gives each concept its number, a hash of its tokens, and stores those that are new. */
  private Map<List<Token>, Long> concepts(Stream<Draft> drafts) {
    Map<List<Token>, Long> numbers =
        drafts
            .map(Draft::concept)
            .distinct()
            .collect(Collectors.toMap(tokens -> tokens, Observations::number));
    Where wanted = new Where().andIn("concept", List.copyOf(numbers.values()));
    List<Long> known =
        sql.list(
            Long.class,
            "select distinct concept from concept_token where " + wanted.text(),
            wanted.values());
    numbers.forEach(
        (tokens, number) -> {
          if (!known.contains(number)) {
            // One lock for all, or two writers could each wait for the other's new concept.
            sql.lock("concepts");
            tokens.forEach(
                token ->
                    sql.update(
                        "insert into concept_token values (?, ?, ?, ?) on conflict do nothing",
                        number,
                        token.parameter(),
                        token.system(),
                        token.code()));
          }
        });
    return numbers;
  }

  private static long number(List<Token> tokens) {
    String text =
        tokens.stream()
            .map(token -> token.parameter() + "\n" + token.system() + "\n" + token.code())
            .collect(Collectors.joining("\n\n"));
    return ByteBuffer.wrap(Sha256.of(text.getBytes(UTF_8))).getLong();
  }
}
