package org.pulsegate.persistence.delivery;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.transaction.Transactional;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import org.jspecify.annotations.Nullable;
import org.pulsegate.persistence.db.Sql;

/**
 * What each EHR route has delivered, or may have. This is SQL rather than an entity because it is
 * written for every forwarded result, and because {@link #intend} is a conditional insert that must
 * see the rows added earlier in its transaction.
 */
@ApplicationScoped
@Transactional
public class ForwardedResultRepository {
  /** The version that was first attempted, and the last that was acknowledged, or 0. */
  public record Versions(int first, int sent) {}

  @Inject private Sql sql;

  /** Returns the id that distinguishes this installation from any other. */
  public UUID site() {
    return sql.query(row -> row.getObject(1, UUID.class), "select id from site").get(0);
  }

  /**
   * What a route has sent of a result, by the name that it was sent under, the latest first. The
   * first name is the result's id. Each further patient's is the id, a slash and a version.
   */
  public Map<String, Versions> find(String destinationId, String id) {
    Map<String, Versions> found = new LinkedHashMap<>();
    sql.query(
            row -> Map.entry(row.getString(1), new Versions(row.getInt(2), row.getInt(3))),
            "select observation_id, first_version, sent_version from forwarded where outlet = ? and"
                + " observation_id between ? and ? and split_part(observation_id, '/', 1) = ? order"
                + " by first_version desc",
            destinationId,
            id,
            id + "0",
            id)
        .forEach(entry -> found.put(entry.getKey(), entry.getValue()));
    return found;
  }

  /**
   * Records that a result is about to be sent. Returns false if its slot is taken by a result that
   * has not been withdrawn or given to another person. Merged patients share their slots.
   */
  public boolean intend(String destinationId, String id, int version, @Nullable String slot) {
    return !sql.query(
            row -> true,
            """
            with given (name, slot) as (values (cast(? as text), cast(? as text))),
            named (id, rest) as (select substr(split_part(slot, ' ', 1), 9), substr(slot, strpos(slot, ' ')) from given where slot is not null),
            person (id) as (select coalesce(survivor_id, id) from named left join patient_merge on retired_id = id),
            ids (id) as (select id from person union all select retired_id from person join patient_merge on survivor_id = id)
            insert into forwarded select ?, name, slot, ? from given where not exists (
              select 1 from forwarded f join observation o on o.id = split_part(f.observation_id, '/', 1)
              where f.outlet = ? and f.slot = any(array(select 'Patient/' || ids.id || rest from ids, named))
              and o.id <> split_part(given.name, '/', 1) and o.status <> 'entered-in-error'
              and o.patient_id = any(array(select id from ids))) returning 1
            """,
            id,
            slot,
            destinationId,
            version,
            destinationId)
        .isEmpty();
  }

  public void confirm(String destinationId, Map<String, Integer> versions) {
    versions.forEach(
        (id, version) ->
            sql.execute(
                "update forwarded set sent_version = ? where outlet = ? and observation_id = ?",
                version,
                destinationId,
                id));
  }

  /** Forgets results that have certainly not arrived. */
  public void forget(String destinationId, List<String> ids) {
    sql.execute(
        "delete from forwarded where outlet = ? and observation_id = any(cast(? as text[]))",
        destinationId,
        ids.toArray(String[]::new));
  }
}
