package org.pulsegate.persistence;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.util.List;
import java.util.Optional;

/** Patients, devices and every other resource but Observations, as FHIR JSON with its tokens. */
@ApplicationScoped
public class Resources {
  @Inject private Sql sql;
  @Inject private History history;

  /** Keeps other writers from a resource, existing or not, until the transaction ends. */
  public void lock(String type, String id) {
    sql.lock(type + "/" + id);
  }

  public Optional<Stored> find(String type, String id) {
    return Optional.ofNullable(sql.entities().find(ResourceRow.class, type + "/" + id))
        .map(ResourceRow::stored);
  }

  /** Without reading it, so that a {@link #find} after {@link #lock} sees the latest version. */
  public boolean exists(String type, String id) {
    return !sql.rows("select 1 from resource where reference = ?", type + "/" + id).isEmpty();
  }

  /** The ids of the first two resources of a type that have a token. */
  public List<String> idsWith(String type, Token token) {
    return sql
        .list(
            String.class,
            "select distinct reference from resource_token where parameter = ?1 and left(code, 200)"
                + " = left(?2, 200) and code = ?2 and system = ?3 and starts_with(reference, ?4)"
                + " order by 1 limit 2",
            token.parameter(),
            token.code(),
            token.system(),
            type + "/")
        .stream()
        .map(reference -> reference.substring(type.length() + 1))
        .toList();
  }

  /** Stores the next version. The caller holds the resource's lock. */
  public Stored put(String type, String id, String body, List<Token> tokens) {
    ResourceRow row = sql.entities().find(ResourceRow.class, type + "/" + id);
    if (row == null) {
      row = new ResourceRow(type, id);
    } else {
      history.keep(type, row.stored());
      sql.update("delete from resource_token where reference = ?", row.reference);
    }
    row.updatedUs = sql.nowUs();
    row.version++;
    row.body = body;
    sql.entities().persist(row);
    for (Token token : tokens) {
      sql.update(
          "insert into resource_token values (?, ?, ?, ?)",
          row.reference,
          token.parameter(),
          token.system(),
          token.code());
    }
    return row.stored();
  }

  public Page search(String type, Search search) {
    Where where = new Where().and("type = ?", type);
    for (Search.Filter filter : search.filters()) {
      if (filter instanceof Search.Ids ids) {
        where.andIn("reference", ids.anyOf().stream().map(id -> type + "/" + id).toList());
      } else if (filter instanceof Search.Tokens tokens) {
        where.and(
            "reference in (select reference from resource_token where ", Where.tokens(tokens), ")");
      } else {
        throw new IllegalArgumentException(type + " cannot be searched by " + filter);
      }
    }
    return where.page(
        sql,
        "resource",
        "seq",
        search,
        ResourceRow.class,
        row -> new Page.Hit(row.stored(), new Search.Position(row.seq, row.seq)));
  }
}
