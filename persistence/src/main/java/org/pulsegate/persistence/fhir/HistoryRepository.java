package org.pulsegate.persistence.fhir;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.db.Sql;
import org.pulsegate.persistence.db.Where;
import org.pulsegate.persistence.search.PageSizeLimit;
import org.pulsegate.persistence.search.StoredResource;

/**
 * Stores replaced versions and deletions.
 *
 * <p>This is plain SQL because versions are inserted in batches as PostgreSQL arrays, and a page of
 * history is a union over two tables that a window function cuts to size.
 */
@ApplicationScoped
public class HistoryRepository {
  private static final String COLUMNS =
      "substr(reference, strpos(reference, '/') + 1), version, updated_us, status, body";

  /**
   * Selects versions of one type, ordered by time, id and version.
   *
   * @param id of one resource; null for all
   * @param currentOnly whether to return only the versions that were current at the end of the time
   * @param after the last version of the previous page; its body is not used
   * @param mostBytes the limit on the bodies; one version more than fits is returned
   */
  public record Range(
      String type,
      @Nullable String id,
      Span time,
      boolean currentOnly,
      boolean newestFirst,
      @Nullable StoredResource after,
      int count,
      long mostBytes) {
    public Range(
        String type,
        @Nullable String id,
        Span time,
        boolean currentOnly,
        boolean newestFirst,
        @Nullable StoredResource after,
        int count) {
      this(type, id, time, currentOnly, newestFirst, after, count, Long.MAX_VALUE);
    }
  }

  @Inject private Sql sql;

  public Optional<StoredResource> find(String type, String id, int version) {
    return sql
        .query(
            StoredResource::read,
            "select " + COLUMNS + " from history where reference = ? and version = ?",
            type + "/" + id,
            version)
        .stream()
        .findFirst();
  }

  /**
   * Returns the newest version in the history. For a resource with no current version, that is its
   * deletion.
   */
  public Optional<StoredResource> last(String type, String id) {
    return sql
        .query(
            StoredResource::read,
            "select " + COLUMNS + " from history where reference = ? order by version desc limit 1",
            type + "/" + id)
        .stream()
        .findFirst();
  }

  /** Whether a resource of a type was deleted within a time. */
  public boolean hasDeletion(String type, Span time) {
    return !sql.query(
            row -> true,
            "select 1 from history where updated_us >= ? and updated_us < ? and body = '' and"
                + " starts_with(reference, ?) limit 1",
            time.startUs(),
            time.endUs(),
            type + "/")
        .isEmpty();
  }

  public void keep(String type, List<StoredResource> versions) {
    if (!versions.isEmpty()) {
      sql.execute(
          "insert into history select * from unnest(cast(? as text[]), cast(? as integer[]), cast(?"
              + " as bigint[]), cast(? as text[]), cast(? as text[]))",
          Sql.texts(versions, old -> type + "/" + old.id()),
          Sql.texts(versions, StoredResource::version),
          Sql.texts(versions, StoredResource::updatedUs),
          Sql.texts(versions, StoredResource::status),
          Sql.texts(versions, StoredResource::body));
    }
  }

  /**
   * Reads current and replaced versions in one statement, so that a version that is replaced in the
   * meantime appears exactly once.
   */
  public List<StoredResource> versions(Range range) {
    boolean observation = range.type().equals(ObservationRepository.TYPE);
    String prefix = range.type() + "/";
    Where current =
        within(range, observation ? "id" : "reference", observation ? "" : prefix)
            .and(observation ? Where.of("true") : Where.of("type = ?", range.type()));
    Where replaced = within(range, "reference", prefix).and("starts_with(reference, ?)", prefix);
    if (range.currentOnly()) {
      replaced
          .and(
              "not exists (select 1 from history h where h.reference = history.reference and"
                  + " h.version > history.version and h.updated_us < ?)",
              range.time().endUs())
          .and(
              "not exists (select 1 from "
                  + (observation
                      ? "observation c where c.id = substr(history.reference, 13)"
                      : "resource c where c.reference = history.reference")
                  + " and c.updated_us < ?)",
              range.time().endUs());
    }
    String order =
        (range.newestFirst() ? " order by 3 desc, 1 desc, 2 desc" : " order by 3, 1, 2")
            + " limit "
            + range.count();
    String query =
        "(select "
            + (observation
                ? ObservationRepository.COLUMNS + " from observation"
                : ResourceRepository.COLUMNS + " from resource")
            + " where "
            + current.text()
            + order
            + ") union all (select "
            + COLUMNS
            + " from history where "
            + replaced.text()
            + order
            + ")"
            + order;
    return sql.query(
        StoredResource::read,
        PageSizeLimit.limited(
            query,
            "",
            range.newestFirst()
                ? " order by updated_us desc, id desc, version desc"
                : " order by updated_us, id, version",
            range.mostBytes()),
        Stream.of(current.values(), replaced.values()).flatMap(Stream::of).toArray());
  }

  private static Where within(Range range, String name, String prefix) {
    Where where =
        Where.of(
            "updated_us >= ? and updated_us < ?", range.time().startUs(), range.time().endUs());
    Optional.ofNullable(range.id()).ifPresent(id -> where.and(name + " = ?", prefix + id));
    String beyond = range.newestFirst() ? "<" : ">";
    Optional.ofNullable(range.after())
        .ifPresent(
            after ->
                where.and(
                    "updated_us "
                        + beyond
                        + "= ? and (updated_us, "
                        + name
                        + ", version) "
                        + beyond
                        + " (?, ?, ?)",
                    after.updatedUs(),
                    after.updatedUs(),
                    prefix + after.id(),
                    after.version()));
    return where;
  }
}
