package org.pulsegate.persistence.delivery;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.transaction.Transactional;
import java.util.Collection;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.pulsegate.computation.signal.Named;
import org.pulsegate.persistence.db.Sql;
import org.pulsegate.persistence.search.StoredResource;

/**
 * Each destination's events, which are added in the transaction that causes them. This is SQL
 * because that is a hot path, on which one statement inserts a whole array.
 */
@ApplicationScoped
@Transactional
public class Outbox {
  private static final int PURGED_AT_ONCE = 10_000;

  /** What has become of an event. */
  public enum State implements Named {
    WAITING,
    /** Delivered, or found to need no delivery. */
    DONE,
    /** Refused, and left for a person. */
    PARKED,
    DROPPED
  }

  /** A version of a resource, queued for one destination. */
  public record Event(
      long id,
      long number,
      String type,
      String resourceId,
      int version,
      long createdUs,
      String reason) {
    public String reference() {
      return type + "/" + resourceId;
    }
  }

  /** The size of one destination's queue. The oldest time is 0 if nothing waits. */
  public record Depth(
      String destinationId,
      DestinationRepository.Kind kind,
      long waiting,
      long oldestUs,
      long parked) {}

  @Inject private Sql sql;

  public void add(String destinationId, String type, List<StoredResource> versions) {
    sql.execute(
        "insert into outbox (outlet, reference, version) select ?, * from unnest(cast(? as text[]),"
            + " cast(? as integer[]))",
        destinationId,
        Sql.texts(versions, one -> type + "/" + one.id()),
        Sql.texts(versions, StoredResource::version));
  }

  /** Adds events that are left for a person from the start. */
  public void park(
      String destinationId, String type, List<StoredResource> versions, String reason) {
    sql.execute(
        "insert into outbox (outlet, state, reason, reference, version) select ?, 'parked', ?, *"
            + " from unnest(cast(? as text[]), cast(? as integer[]))",
        destinationId,
        reason,
        Sql.texts(versions, one -> type + "/" + one.id()),
        Sql.texts(versions, StoredResource::version));
  }

  /** Returns those of some Observations that an EHR route has sent or has queued. */
  public List<String> followed(String destinationId, Collection<String> ids) {
    return sql.query(
        row -> row.getString(1),
        """
        select given from unnest(cast(? as text[])) given where exists (select 1 from forwarded where outlet = ? and observation_id = given)
          or exists (select 1 from outbox where outlet = ? and reference = 'Observation/' || given and state in ('waiting', 'parked'))
        """,
        ids.toArray(String[]::new),
        destinationId,
        destinationId);
  }

  /** Returns the first waiting events that have been numbered. */
  public List<Event> waiting(String destinationId, int most) {
    return events(
        "outlet = ? and state = 'waiting' and number is not null order by number limit ?",
        destinationId,
        most);
  }

  public List<Event> numbered(String destinationId, long first, long last, int most) {
    return events(
        "outlet = ? and number between ? and ? order by number limit ?",
        destinationId,
        first,
        last,
        most);
  }

  public List<Event> parked(String destinationId, int most) {
    return events("outlet = ? and state = 'parked' order by id limit ?", destinationId, most);
  }

  /**
   * Retries or drops one parked event, or all of them, and returns how many. A retry sends the
   * resource's newest version among the events, so that it undoes nothing that has been delivered
   * since. An EHR route's event keeps its version, which says whose chart it is for.
   */
  public int unpark(String destinationId, @Nullable Long number, State state) {
    return sql.query(
            row -> true,
            """
            update outbox set state = ?, version = case when (select kind from outlet where id = outbox.outlet) = 'route'
              then version else newest end from (select reference as same, max(version) as newest from outbox
                where outlet = ? and state <> 'waiting' and number >= (select min(number) from outbox where outlet = ? and state = 'parked') group by 1) later
            where outlet = ? and state = 'parked' and reference = same and number = coalesce(cast(? as bigint), number) returning 1
            """,
            state.id(),
            destinationId,
            destinationId,
            destinationId,
            number)
        .size();
  }

  /** Returns the queue of each destination that is not off. */
  public List<Depth> depths() {
    return sql.query(
        row ->
            new Depth(
                row.getString(1),
                Named.parse(DestinationRepository.Kind.class, row.getString(2)),
                row.getLong(3),
                row.getLong(4),
                row.getLong(5)),
        """
        select o.id, kind, waiting, oldest_us, (select count(*) from outbox where outlet = o.id and state = 'parked') from outlet o,
          lateral (select count(*) as waiting, coalesce(min(created_us), 0) as oldest_us from outbox where outlet = o.id and state = 'waiting') queue
        where o.state <> 'off' order by 1
        """);
  }

  /** Forgets some of the events that were settled, and are older than a time. */
  public void purge(long beforeUs) {
    sql.execute(
        """
        delete from outbox where id in (select id from (select id, outlet, reference, created_us from outbox where state in ('done', 'dropped') order by id limit ?) oldest
        where created_us < ? and not exists (select 1 from outbox p where p.outlet = oldest.outlet and p.reference = oldest.reference and p.state = 'parked'))
        """,
        PURGED_AT_ONCE,
        beforeUs);
  }

  private List<Event> events(String condition, Object... values) {
    return sql.query(
        row ->
            new Event(
                row.getLong(1),
                row.getLong(2),
                row.getString(3),
                row.getString(4),
                row.getInt(5),
                row.getLong(6),
                row.getString(7)),
        "select id, number, split_part(reference, '/', 1), split_part(reference, '/', 2), version,"
            + " created_us, reason from outbox where "
            + condition,
        values);
  }
}
