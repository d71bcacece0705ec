package org.pulsegate.persistence.delivery;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.transaction.Transactional;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import org.jspecify.annotations.Nullable;
import org.pulsegate.computation.signal.Named;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.association.AdmissionRepository;
import org.pulsegate.persistence.db.Sql;

/**
 * Subscriptions and EHR routes: what each wants, how its deliveries stand, and which node is making
 * them. This is SQL because nodes share the rows through conditional updates and {@code skip
 * locked}, and because every announced write reads the revision.
 */
@ApplicationScoped
@Transactional
public class DestinationRepository {
  private static final String LEASE = Sql.NOW_US + " + " + 8 * Span.SECOND_US;

  /** How events leave. */
  public enum Kind implements Named {
    REST_HOOK,
    WEBSOCKET,
    ROUTE
  }

  /** A Subscription's statuses in FHIR. Events are queued in all but {@link #OFF}. */
  public enum State implements Named {
    REQUESTED,
    ACTIVE,
    ERROR,
    OFF
  }

  /**
   * How a destination is configured.
   *
   * @param owner who made a subscription, with their rights; empty for a route
   * @param criteria searches, of which any may match
   * @param base the server's address as the subscriber knows it
   * @param heartbeatUs 0 for none
   */
  public record Config(
      String id,
      String owner,
      Kind kind,
      State state,
      List<String> criteria,
      String base,
      List<String> headers,
      long heartbeatUs,
      long endUs) {
    @Override
    public String toString() {
      return id;
    }
  }

  /**
   * A destination's configuration, and the state of its deliveries.
   *
   * @param revision differs after each change of the order
   * @param failingUs since when no attempt has succeeded; 0 if the last did
   */
  public record Destination(
      Config config, long revision, long lastNumber, long sentUs, long failingUs, String error) {}

  @Inject private Sql sql;

  /** Stores an order. An existing destination keeps its events and their numbering. */
  public void put(Config config) {
    sql.execute(
        """
        insert into outlet (id, kind, state, criteria, base, headers, heartbeat_us, end_us, revision, owner) values (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)
        on conflict (id) do update set (kind, state, criteria, base, headers, heartbeat_us, end_us, revision, owner, retry_us, failing_us, error) =
          (excluded.kind, excluded.state, excluded.criteria, excluded.base, excluded.headers, excluded.heartbeat_us, excluded.end_us, excluded.revision, excluded.owner, 0, 0, '')
        """,
        config.id(),
        config.kind().id(),
        config.state().id(),
        String.join("\n", config.criteria()),
        config.base(),
        String.join("\n", config.headers()),
        config.heartbeatUs(),
        config.endUs(),
        newRevision(),
        config.owner());
  }

  /** Returns false, and changes nothing, if the order has changed since it was read. */
  public boolean setState(Destination destination, State state, String error) {
    return !sql.query(
            row -> true,
            "update outlet set state = ?, error = ?, revision = ? where id = ? and revision = ?"
                + " returning 1",
            state.id(),
            error,
            newRevision(),
            destination.config().id(),
            destination.revision())
        .isEmpty();
  }

  public void remove(String id) {
    sql.execute("delete from outlet where id = ?", id);
    sql.execute("delete from outbox where outlet = ?", id);
    sql.execute("delete from alert_recipient where outlet = ?", id);
  }

  public Optional<Destination> find(String id) {
    return destinations("id = ?", id).stream().findFirst();
  }

  public List<Destination> all() {
    return destinations("true");
  }

  /**
   * Returns a number that changes with any order, and with any merge of patients, since criteria
   * may name one. It is the exclusive or of each revision and {@link
   * AdmissionRepository#lastMerge}.
   */
  public long revision() {
    return sql.query(
            row -> row.getLong(1),
            "select coalesce(bit_xor(revision), 0) # ("
                + AdmissionRepository.LAST_MERGE
                + ") from outlet")
        .get(0);
  }

  /**
   * Leases to a node the destinations that have something to send. A WebSocket's is leased only to
   * the node that has the socket.
   */
  public List<String> claim(UUID node, Collection<String> sockets, Collection<String> busy) {
    withoutWaitingForDisk();
    return sql.query(
        row -> row.getString(1),
        """
        update outlet set holder = ?, held_until_us = %1$s where id in (
          select id from outlet o, (select %2$s as now_us) clock
          where held_until_us < now_us and id <> all(cast(? as text[])) and state <> 'off' and (end_us < now_us
            or (retry_us <= now_us and (kind <> 'websocket' or (id = any(cast(? as text[])) and coalesce(socket_node = ?, true))) and (state = 'requested' or (state = 'active'
              and ((heartbeat_us > 0 and sent_us + heartbeat_us <= now_us) or exists (select 1 from outbox where outlet = o.id and state = 'waiting'))))))
          for update of o skip locked) returning id
        """
            .formatted(LEASE, Sql.NOW_US),
        node,
        busy.toArray(String[]::new),
        sockets.toArray(String[]::new),
        node);
  }

  public void renew(UUID node, Collection<String> ids) {
    withoutWaitingForDisk();
    sql.execute(
        "update outlet set held_until_us = "
            + LEASE
            + " where id in (select id from outlet where holder = ? and id = any(cast(? as text[]))"
            + " for update skip locked)",
        node,
        ids.toArray(String[]::new));
  }

  public void release(UUID node, String id) {
    withoutWaitingForDisk();
    sql.execute(
        "update outlet set holder = null, held_until_us = 0 where id = ? and holder = ?", id, node);
  }

  /**
   * Numbers the events committed so far, and returns the destination. It is empty if the
   * destination is gone or, given a node, is no longer leased to that node.
   */
  public Optional<Destination> numberEvents(String id, @Nullable UUID node) {
    if (sql.query(
            row -> true,
            "select 1 from outlet where id = ? and coalesce(cast(? as uuid), holder) is not"
                + " distinct from holder for update",
            id,
            node)
        .isEmpty()) {
      return Optional.empty();
    }
    sql.execute(
        """
        with numbered as (update outbox set number = last_number + rank from outlet,
            (select id, row_number() over (order by id) as rank from outbox where outlet = ? and number is null) fresh
          where outbox.id = fresh.id and outlet.id = ? returning number)
        update outlet set last_number = (select max(number) from numbered) where id = ? and exists (select 1 from numbered)
        """,
        id,
        id,
        id);
    return find(id);
  }

  /** Records an answer from the other end, and what has become of the events that it was about. */
  public void answered(String id, List<Outbox.Event> events, Outbox.State state, String reason) {
    sql.execute(
        "update outlet set sent_us = "
            + Sql.NOW_US
            + ", retry_us = 0, failing_us = 0, error = '' where id = ?",
        id);
    sql.execute(
        "update outbox set state = ?, reason = ? where id = any(?)",
        state.id(),
        reason,
        events.stream().mapToLong(Outbox.Event::id).toArray());
  }

  public void failed(String id, String error, long pauseUs) {
    sql.execute(
        "update outlet set error = ?, retry_us = %1$s + ?, failing_us = coalesce(nullif(failing_us, 0), %1$s) where id = ?"
            .formatted(Sql.NOW_US),
        error,
        pauseUs,
        id);
  }

  public void retryNow(String id) {
    sql.execute("update outlet set retry_us = 0 where id = ?", id);
  }

  /** Gives a WebSocket's events to a node, and takes them from any other that is sending them. */
  public void bindSocket(String id, UUID node) {
    sql.execute(
        "update outlet set socket_node = ?, holder = case when holder = ? then holder end,"
            + " held_until_us = case when holder = ? then held_until_us else 0 end, retry_us = 0"
            + " where id = ?",
        node,
        node,
        node,
        id);
  }

  /** Replaces the token with which a WebSocket can be bound to a destination. */
  public void setToken(String id, String sha256, long untilUs) {
    sql.execute(
        "update outlet set token_sha256 = ?, token_until_us = ? where id = ?", sha256, untilUs, id);
  }

  /** Uses up a token, and returns its destination's id. */
  public Optional<String> redeem(String sha256) {
    return sql
        .query(
            row -> row.getString(1),
            "update outlet set token_sha256 = null where token_sha256 = ? and token_until_us > "
                + Sql.NOW_US
                + " returning id",
            sha256)
        .stream()
        .findFirst();
  }

  /** A lease that a crash loses harms nobody. */
  private void withoutWaitingForDisk() {
    sql.execute("set local synchronous_commit = off");
  }

  private static long newRevision() {
    return UUID.randomUUID().getLeastSignificantBits();
  }

  private List<Destination> destinations(String condition, Object... values) {
    return sql.query(
        row ->
            new Destination(
                new Config(
                    row.getString(1),
                    row.getString("owner"),
                    Named.parse(Kind.class, row.getString(2)),
                    Named.parse(State.class, row.getString(3)),
                    row.getString(4).lines().toList(),
                    row.getString(5),
                    row.getString(6).lines().toList(),
                    row.getLong(7),
                    row.getLong(8)),
                row.getLong(9),
                row.getLong(10),
                row.getLong(11),
                row.getLong(12),
                row.getString(13)),
        "select id, kind, state, criteria, base, headers, heartbeat_us, end_us, revision,"
            + " last_number, sent_us, failing_us, error, owner from outlet where "
            + condition
            + " order by id",
        values);
  }
}
