package org.pulsegate.persistence;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.persistence.EntityManager;
import jakarta.persistence.PersistenceContext;
import jakarta.persistence.Query;
import jakarta.persistence.Tuple;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Native SQL through Hibernate, for what only PostgreSQL can say. Values are always bound. */
@ApplicationScoped
class Sql {
  @PersistenceContext private EntityManager entities;

  EntityManager entities() {
    return entities;
  }

  int update(String text, @Nullable Object... values) {
    return bind(entities.createNativeQuery(text), values).executeUpdate();
  }

  List<Tuple> rows(String text, @Nullable Object... values) {
    return list(Tuple.class, text, values);
  }

  <T> List<T> list(Class<T> type, String text, @Nullable Object... values) {
    List<?> found = bind(entities.createNativeQuery(text, type), values).getResultList();
    return found.stream().map(type::cast).toList();
  }

  /** Holds a name against every node until the transaction ends. */
  void lock(String name) {
    rows("select 1 from pg_advisory_xact_lock(hashtextextended(?, 0))", name);
  }

  /** Holds a name against {@link #lock}, but not against others who share it. */
  void lockShared(String name) {
    rows("select 1 from pg_advisory_xact_lock_shared(hashtextextended(?, 0))", name);
  }

  /** The database's clock, which all nodes share. */
  long nowUs() {
    return list(
            Long.class, "select cast(extract(epoch from clock_timestamp()) * 1000000 as bigint)")
        .get(0);
  }

  private static Query bind(Query query, @Nullable Object... values) {
    for (int i = 0; i < values.length; i++) {
      query.setParameter(i + 1, values[i]);
    }
    return query;
  }
}
