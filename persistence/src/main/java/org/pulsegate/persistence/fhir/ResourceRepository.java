package org.pulsegate.persistence.fhir;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.pulsegate.persistence.db.AdvisoryLock;
import org.pulsegate.persistence.db.Sql;
import org.pulsegate.persistence.db.Where;
import org.pulsegate.persistence.search.SearchConditions;
import org.pulsegate.persistence.search.SearchOrder;
import org.pulsegate.persistence.search.SearchPage;
import org.pulsegate.persistence.search.SearchQuery;
import org.pulsegate.persistence.search.SearchToken;
import org.pulsegate.persistence.search.StoredResource;

/**
 * Stores every type of resource except Observations, as FHIR JSON with its search tokens.
 *
 * <p>This is plain SQL because it needs PostgreSQL's advisory locks, upserts and arrays, and shares
 * its conditions and paging with the search of Observations.
 */
@ApplicationScoped
public class ResourceRepository {
  static final String COLUMNS =
      "substr(reference, length(type) + 2), version, updated_us, '', body";

  @Inject private Sql sql;

  /** Locks a resource against other writers until the transaction ends. It need not exist. */
  public void lock(String type, String id) {
    sql.lock(AdvisoryLock.resource(type + "/" + id));
  }

  /**
   * Locks several references, or the searches of conditional writes, until the transaction ends.
   */
  public void lockAll(Collection<String> names) {
    sql.lockAll(names.stream().map(AdvisoryLock::resource).toList());
  }

  /** The time to give the versions that are about to be written, once their locks are held. */
  public long versionTimeUs() {
    return sql.versionTimeUs();
  }

  public Optional<StoredResource> find(String type, String id) {
    return sql
        .query(
            StoredResource::read,
            "select " + COLUMNS + " from resource where reference = ?",
            type + "/" + id)
        .stream()
        .findFirst();
  }

  public boolean exists(String type, String id) {
    return !sql.query(row -> true, "select 1 from resource where reference = ?", type + "/" + id)
        .isEmpty();
  }

  /** Returns those of the ids that are in use. */
  public Set<String> existing(String type, Set<String> ids) {
    return ids.isEmpty()
        ? Set.of()
        : Set.copyOf(
            sql.query(
                row -> row.getString(1),
                "select id from unnest("
                    + Sql.arrayOf("text")
                    + ") id, lateral (select 1 from resource where reference = ? || id limit 1)"
                    + " found",
                ids.toArray(String[]::new),
                type + "/"));
  }

  /**
   * Stores a version as the current one. The caller must hold the lock, and must have copied any
   * version that it replaces to the history.
   */
  public void put(String type, StoredResource version, List<SearchToken> tokens) {
    String reference = type + "/" + version.id();
    sql.execute(
        """
        insert into resource (reference, type, version, updated_us, body) values (?, ?, ?, ?, ?)
        on conflict (reference) do update set version = excluded.version, updated_us = excluded.updated_us, body = excluded.body
        """,
        reference,
        type,
        version.version(),
        version.updatedUs(),
        version.body());
    sql.execute("delete from resource_token where reference = ?", reference);
    sql.execute(
        "insert into resource_token select ?, * from unnest(cast(? as text[]), cast(? as text[]),"
            + " cast(? as text[]), cast(? as bigint[]), cast(? as bigint[]))",
        reference,
        Sql.texts(tokens, SearchToken::parameter),
        Sql.texts(tokens, SearchToken::system),
        Sql.texts(tokens, SearchToken::code),
        Sql.texts(
            tokens, token -> token.range() == null ? null : Long.valueOf(token.range().startUs())),
        Sql.texts(
            tokens, token -> token.range() == null ? null : Long.valueOf(token.range().endUs())));
  }

  public void remove(String type, String id) {
    sql.execute(
        "with gone as (delete from resource where reference = ? returning reference) delete from"
            + " resource_token where reference in (select * from gone)",
        type + "/" + id);
  }

  /** Searches one type. Without a sort, results come in the order of insertion. */
  public SearchPage search(String type, SearchQuery search) {
    Where where = Where.of("type = ?", type);
    boolean byId = search.filters().stream().anyMatch(SearchQuery.Ids.class::isInstance);
    search.filters().forEach(filter -> where.and(condition(type, filter, byId)));
    SearchOrder order =
        new SearchOrder(search.sorts().stream().map(ResourceRepository::key).toList(), search);
    Where rest = new Where().and(where).and(order.after());
    return order.page(
        sql,
        "select "
            + COLUMNS
            + order.columns()
            + " from resource where "
            + rest.text()
            + order.orderAndLimit(),
        rest.values(),
        () ->
            sql.query(
                    row -> row.getLong(1),
                    "select count(*) from resource where " + where.text(),
                    where.values())
                .get(0));
  }

  /**
   * Locks the search index, and returns the version of the rules that built it; empty if it was
   * never built.
   */
  public String indexVersion() {
    sql.lock(AdvisoryLock.SEARCH_INDEX);
    return sql.query(row -> row.getString(1), "select version from search_index").stream()
        .findFirst()
        .orElse("");
  }

  public void setIndexVersion(String version) {
    sql.execute(
        "with gone as (delete from search_index) insert into search_index values (?)", version);
  }

  private static Where condition(String type, SearchQuery.Filter filter, boolean byId) {
    if (filter instanceof SearchQuery.Ids ids) {
      return new Where()
          .andIn("reference", ids.anyOf().stream().map(id -> type + "/" + id).toList());
    } else if (filter instanceof SearchQuery.Any any) {
      return SearchConditions.anyOfAll(any, one -> condition(type, one, byId));
    } else if (filter instanceof SearchQuery.Not not) {
      return condition(type, not.filter(), byId).negated();
    } else if (filter instanceof SearchQuery.Tokens tokens) {
      return having(
          tokens.parameter(), SearchConditions.tokens(tokens.anyOf(), tokens.mode()), byId);
    } else if (filter instanceof SearchQuery.Dates dates) {
      return dates.parameter().equals(SearchQuery.LAST_UPDATED)
          ? SearchConditions.updated(dates.anyOf())
          : having(
              dates.parameter(), SearchConditions.dates("low_us", "high_us", dates.anyOf()), byId);
    } else if (filter instanceof SearchQuery.Present present) {
      return Set.of(SearchQuery.ID, SearchQuery.LAST_UPDATED).contains(present.parameter())
          ? new Where()
          : having(present.parameter(), new Where(), byId);
    }
    throw new IllegalArgumentException(type + " cannot be searched by " + filter);
  }

  /**
   * Matches resources that have a token. If the search names ids, "offset 0" makes the planner read
   * those resources' tokens instead of all tokens with the value.
   */
  private static Where having(String parameter, Where token, boolean byId) {
    return new Where()
        .and(
            byId
                ? "exists (select 1 from (select * from resource_token t where t.reference ="
                    + " resource.reference offset 0) t where "
                : "exists (select 1 from resource_token t where t.reference = resource.reference"
                    + " and ",
            Where.of("parameter = ?", parameter).and(token),
            ")");
  }

  private static SearchOrder.Key key(SearchQuery.Sort sort) {
    if (sort.parameter().equals(SearchQuery.LAST_UPDATED)
        || sort.parameter().equals(SearchQuery.ID)) {
      return sort.isDate()
          ? new SearchOrder.Key("updated_us", "bigint", sort.descending())
          : new SearchOrder.Key("reference", "text", sort.descending());
    }
    if (!sort.parameter().matches("[\\w-]+")) {
      throw new IllegalArgumentException(sort.parameter() + " is not the name of a parameter");
    }
    return SearchOrder.Key.orLast(
        "(select %s(%s) from resource_token t where t.reference = resource.reference and parameter = '%s')"
            .formatted(
                sort.descending() ? "max" : "min",
                sort.isDate() ? "low_us" : "code",
                sort.parameter()),
        sort.isDate() ? "bigint" : "text",
        sort.descending());
  }
}
