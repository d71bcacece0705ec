package org.pulsegate.persistence.fhir;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.util.List;
import org.pulsegate.persistence.db.Sql;
import org.pulsegate.persistence.search.SearchToken;

/**
 * Looks up how references that are absolute URLs were indexed, for reindexing.
 *
 * <p>This is plain SQL because it needs PostgreSQL's arrays, {@code with ordinality} and {@code on
 * conflict}.
 */
@ApplicationScoped
public class IndexedReferences {
  /**
   * A reference in a stored resource, with the token that it has if local and the one if foreign.
   */
  public record Absolute(String id, String base, SearchToken local, SearchToken foreign) {}

  @Inject private Sql sql;

  /** Returns those of the references that are now indexed as pointing to this server. */
  public List<Absolute> local(String type, List<Absolute> references) {
    if (references.isEmpty()) {
      return List.of();
    }
    return type.equals(ObservationRepository.TYPE)
        ? sql.query(
            row -> references.get(row.getInt(1) - 1),
            """
            select place from unnest(cast(? as text[]), cast(? as text[]), cast(? as bigint[]), cast(? as bigint[]))
              with ordinality given (id, target, local_key, foreign_key, place) join observation o on o.id = given.id
            where not coalesce(foreign_key = any(keys), false) and (local_key = any(keys) or target in (patient_id, device_id, metric_id))
            """,
            Sql.texts(references, Absolute::id),
            Sql.texts(references, one -> one.local().code()),
            Sql.texts(references, one -> key(one.local())),
            Sql.texts(references, one -> key(one.foreign())))
        : sql.query(
            row -> references.get(row.getInt(1) - 1),
            """
            select place from unnest(cast(? as text[]), cast(? as text[]), cast(? as text[]), cast(? as text[]))
              with ordinality given (holder, name, target, url, place)
            where (select bool_or(code = target) and not bool_or(code = url) from resource_token where reference = holder and parameter = name)
            """,
            Sql.texts(references, one -> type + "/" + one.id()),
            Sql.texts(references, one -> one.local().parameter()),
            Sql.texts(references, one -> one.local().code()),
            Sql.texts(references, one -> one.foreign().code()));
  }

  /** Records a base URL of this server, and returns whether it is new. */
  public boolean addBase(String base) {
    return !sql.query(
            row -> true,
            "insert into indexed_base values (?) on conflict do nothing returning 1",
            base)
        .isEmpty();
  }

  /**
   * Locks the resources that mention a base URL and have a reference indexed under the system.
   * Returns each as TYPE/ID.
   */
  public List<String> lockNaming(String base, String system) {
    return sql.query(
        row -> row.getString(1),
        """
        with observations as (select 'Observation/' || id as reference from observation
            where concept = any(array(select concept from concept_token where parameter = ? and system = ?)) and strpos(body, ?) > 0 for update),
          others as (select reference from resource
            where reference in (select reference from resource_token where system = ? and starts_with(code, ?)) for update)
        select * from observations union all select * from others
        """,
        ObservationIndex.KEY_SYSTEM,
        system,
        base,
        system,
        base);
  }

  private static long key(SearchToken token) {
    return ObservationIndex.hash(token.parameter(), token.system(), token.code());
  }
}
