package org.pulsegate.persistence.db;

import jakarta.enterprise.context.Dependent;
import jakarta.persistence.EntityManager;
import jakarta.persistence.PersistenceContext;
import jakarta.persistence.Query;
import jakarta.persistence.Tuple;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Objects;
import java.util.function.Function;
import java.util.stream.Stream;
import org.hibernate.Session;
import org.jspecify.annotations.Nullable;

/**
 * Native SQL through Hibernate, for hot paths and for statements that only PostgreSQL has. Values
 * are always bound.
 */
@Dependent
public class Sql {
  /** The database's clock, which all nodes share. */
  public static final String NOW_US =
      "cast(extract(epoch from clock_timestamp()) * 1000000 as bigint)";

  /** Reads the current row. */
  public interface Reader<T> {
    T read(ResultSet row) throws SQLException;
  }

  @PersistenceContext private EntityManager entities;

  public EntityManager entities() {
    return entities;
  }

  public int update(String text, @Nullable Object... values) {
    return bind(entities.createNativeQuery(text), values).executeUpdate();
  }

  public List<Tuple> rows(String text, @Nullable Object... values) {
    return list(Tuple.class, text, values);
  }

  public <T> List<T> list(Class<T> type, String text, @Nullable Object... values) {
    List<?> found = bind(entities.createNativeQuery(text, type), values).getResultList();
    return found.stream().map(type::cast).toList();
  }

  /**
   * Runs a statement on the session's connection, and reads its rows if it has any. It can bind
   * arrays. Unlike {@link #update}, {@link #rows} and {@link #list}, it does not flush the session
   * first, so it does not see pending changes to entities.
   */
  public <T> List<T> query(Reader<T> reader, String text, @Nullable Object... values) {
    return entities
        .unwrap(Session.class)
        .doReturningWork(connection -> query(connection, reader, text, values));
  }

  static <T> List<T> query(
      Connection connection, Reader<T> reader, String text, @Nullable Object... values)
      throws SQLException {
    try (PreparedStatement statement = connection.prepareStatement(text)) {
      statement.setQueryTimeout(QueryDeadline.leftS());
      for (int i = 0; i < values.length; i++) {
        statement.setObject(i + 1, values[i]);
      }
      List<T> found = new ArrayList<>();
      try (ResultSet rows = statement.execute() ? statement.getResultSet() : null) {
        while (rows != null && rows.next()) {
          found.add(reader.read(rows));
        }
      }
      return found;
    }
  }

  /** Whether a failure was caused by a PostgreSQL error with this SQLSTATE. */
  public static boolean hasState(Throwable failure, String sqlState) {
    return Stream.iterate(failure, Objects::nonNull, Throwable::getCause)
        .limit(20)
        .anyMatch(cause -> cause instanceof SQLException sql && sqlState.equals(sql.getSQLState()));
  }

  public void execute(String text, @Nullable Object... values) {
    query(row -> true, text, values);
  }

  /** Holds a lock against every node until the transaction ends. */
  public void lock(AdvisoryLock lock) {
    lockAll(List.of(lock));
  }

  /** Takes a lock like {@link #lock}, but returns false at once if another transaction holds it. */
  public boolean tryLock(AdvisoryLock lock) {
    return query(
            row -> row.getBoolean(1),
            "select pg_try_advisory_xact_lock(hashtextextended(?, 0))",
            lock.name())
        .get(0);
  }

  public void lockAll(Collection<AdvisoryLock> locks) {
    lockInOrder("pg_advisory_xact_lock", locks);
  }

  /** Takes shared locks. Nobody can take one of them exclusively until the transaction ends. */
  public void lockShared(Collection<AdvisoryLock> locks) {
    lockInOrder("pg_advisory_xact_lock_shared", locks);
  }

  /** Every caller takes them in the same order, so two callers never wait for each other. */
  private void lockInOrder(String function, Collection<AdvisoryLock> locks) {
    if (!locks.isEmpty()) {
      execute(
          "select " + function + "(hashtextextended(name, 0)) from unnest(cast(? as text[])) name",
          (Object)
              locks.stream().map(AdvisoryLock::name).distinct().sorted().toArray(String[]::new));
    }
  }

  public long nowUs() {
    return query(row -> row.getLong(1), "select " + NOW_US).get(0);
  }

  /**
   * The time for versions about to be written, in the whole milliseconds that FHIR shows. The
   * transaction gets its id first, so an export that began later knows to wait for it.
   */
  public long versionTimeUs() {
    return query(
            row -> row.getLong(1) * 1000,
            "select cast(floor(extract(epoch from clock_timestamp()) * 1000) as bigint) where"
                + " pg_current_xact_id() is not null")
        .get(0);
  }

  /**
   * An array parameter whose length the planner cannot see. Otherwise a statement that usually gets
   * a short array is planned again at every run, which costs more than running it.
   */
  public static String arrayOf(String type) {
    return "array(select unnest(cast(? as " + type + "[])))";
  }

  /** One field of each item, as an array to be unnested. */
  public static <T> @Nullable String[] texts(List<T> items, Function<T, @Nullable Object> field) {
    return items.stream()
        .map(item -> Objects.toString(field.apply(item), null))
        .toArray(String[]::new);
  }

  static Query bind(Query query, @Nullable Object... values) {
    for (int i = 0; i < values.length; i++) {
      query.setParameter(i + 1, values[i]);
    }
    return query;
  }
}
