package org.pulsegate.persistence.db;

import jakarta.enterprise.context.Dependent;
import jakarta.persistence.EntityManager;
import jakarta.persistence.PersistenceContext;
import jakarta.persistence.TypedQuery;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Reads and writes the entities of the administrative tables, in the caller's transaction.
 *
 * <p>These tables are also used by {@link Sql} and by other nodes. So each write is sent at once,
 * and no entity that this class returns stays in the session, where it could go stale. Changing an
 * entity that was returned changes nothing in the database.
 */
@Dependent
public class Entities {
  /** The database's clock, as an HQL expression. */
  public static final String NOW_US = "cast(sql('" + Sql.NOW_US + "') as Long)";

  @PersistenceContext private EntityManager manager;

  public <T> Optional<T> find(Class<T> type, Object id) {
    Optional<T> found = Optional.ofNullable(manager.find(type, id));
    found.ifPresent(manager::detach);
    return found;
  }

  /** Runs an HQL query for entities. The values are bound to ?1, ?2 and so on. */
  public <T> List<T> list(Class<T> type, int most, String hql, Object... values) {
    TypedQuery<T> query = manager.createQuery(hql, type).setMaxResults(most);
    Sql.bind(query, values);
    List<T> found = query.getResultList();
    found.forEach(manager::detach);
    return found;
  }

  /** Inserts a row, and returns its entity with any generated id. */
  public <T> T insert(T entity) {
    manager.persist(entity);
    manager.flush();
    manager.detach(entity);
    return entity;
  }

  /** Flushes the session, runs an HQL insert, update or delete, and returns the count of rows. */
  public int update(String hql, @Nullable Object... values) {
    manager.flush();
    return Sql.bind(manager.createQuery(hql), values).executeUpdate();
  }
}
