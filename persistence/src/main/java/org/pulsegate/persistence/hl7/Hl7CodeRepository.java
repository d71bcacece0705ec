package org.pulsegate.persistence.hl7;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.transaction.Transactional;
import java.util.List;
import java.util.Optional;
import org.pulsegate.persistence.db.AdvisoryLock;
import org.pulsegate.persistence.db.Entities;
import org.pulsegate.persistence.db.Sql;

/** The site's code map, and the codes that were received but could not be read. */
@ApplicationScoped
@Transactional
public class Hl7CodeRepository {
  /** A sender that makes up a new code for each row must not fill the store. */
  public static final int MOST_UNREAD = 2000;

  /** One entry of the map. */
  public record Mapping(
      long id,
      String sender,
      String code,
      String unit,
      String quantity,
      String readAs,
      long madeUs) {}

  /** The rows of one sender that have the same code and unit. */
  public record Key(String sender, String code, String unit) {}

  /**
   * How many such rows could not be read, and the last of them.
   *
   * @param fault empty if the code is merely unknown
   */
  public record Unread(
      Key key,
      String name,
      String example,
      String fault,
      long messageId,
      long count,
      long lastUs) {}

  @Inject private Entities entities;
  @Inject private Sql sql;

  public List<Mapping> all() {
    return select(Integer.MAX_VALUE, "not retired order by lower(sender), lower(code), unit");
  }

  /** The entries in force for a sender. Plain JDBC, because it runs for every result message. */
  public List<Mapping> of(String sender) {
    return sql.query(
        row ->
            new Mapping(
                row.getLong(1),
                row.getString(2),
                row.getString(3),
                row.getString(4),
                row.getString(5),
                row.getString(6),
                row.getLong(7)),
        """
        select id, sender, code, unit, quantity, read_as, made_us from hl7_code
        where not retired and lower(sender) in (lower(?), '*') order by id
        """,
        sender);
  }

  /** The entries for a sender that were replaced or removed, latest first. */
  public List<Mapping> retired(String sender, int most) {
    return select(most, "retired and lower(sender) in (lower(?1), '*') order by id desc", sender);
  }

  /** Adds an entry, and retires any with the same key. */
  public Mapping put(Key key, String quantity, String readAs) {
    sql.lock(AdvisoryLock.HL7_CODE_MAP);
    entities.update(
        """
        update Hl7CodeEntity set retired = true where not retired
          and lower(sender) = lower(?1) and lower(code) = lower(?2) and lower(unit) = lower(?3)
        """,
        key.sender(),
        key.code(),
        key.unit());
    return entities.insert(new Hl7CodeEntity(key, quantity, readAs, sql.nowUs())).toMapping();
  }

  /** Retires an entry and returns it. Returns empty if no entry with that id is in force. */
  public Optional<Mapping> retire(long id) {
    int retired =
        entities.update(
            "update Hl7CodeEntity set retired = true where id = ?1 and not retired", id);
    return retired == 0
        ? Optional.empty()
        : entities.find(Hl7CodeEntity.class, id).map(Hl7CodeEntity::toMapping);
  }

  /**
   * Adds to the counts. No two rows may have the same key. It is SQL so that one upsert can take
   * them all as arrays.
   */
  public void count(List<Unread> rows) {
    sql.lock(AdvisoryLock.HL7_UNREAD_CODES);
    sql.execute(
        """
        insert into hl7_unread select * from unnest(cast(? as text[]), cast(? as text[]), cast(? as text[]), cast(? as text[]),
          cast(? as text[]), cast(? as text[]), cast(? as bigint[]), cast(? as bigint[]), cast(? as bigint[]))
        on conflict (sender, code, unit) do update set (name, example, fault, message_id, count, last_us) = (excluded.name,
          excluded.example, excluded.fault, excluded.message_id, hl7_unread.count + excluded.count, excluded.last_us)
        """,
        Sql.texts(rows, row -> row.key().sender()),
        Sql.texts(rows, row -> row.key().code()),
        Sql.texts(rows, row -> row.key().unit()),
        Sql.texts(rows, Unread::name),
        Sql.texts(rows, Unread::example),
        Sql.texts(rows, Unread::fault),
        rows.stream().mapToLong(Unread::messageId).toArray(),
        rows.stream().mapToLong(Unread::count).toArray(),
        rows.stream().mapToLong(Unread::lastUs).toArray());
    sql.execute(
        "delete from hl7_unread where (sender, code, unit) in (select sender, code, unit from"
            + " hl7_unread order by last_us desc offset ?)",
        MOST_UNREAD);
  }

  /**
   * The unread codes, except those that have been mapped since they last arrived. It is SQL because
   * it has to reconcile the collations of the two tables.
   */
  public List<Unread> unread() {
    return sql.query(
        row ->
            new Unread(
                new Key(row.getString(1), row.getString(2), row.getString(3)),
                row.getString(4),
                row.getString(5),
                row.getString(6),
                row.getLong(7),
                row.getLong(8),
                row.getLong(9)),
        """
        select sender, code, unit, name, example, fault, message_id, count, last_us from hl7_unread u
        where not exists (select 1 from hl7_code m where not retired and made_us >= last_us
          and lower(m.code) = lower(u.code collate "default") and lower(m.sender) in (lower(u.sender collate "default"), '*')
          and (m.unit = '' or u.unit = '' or lower(m.unit) = lower(u.unit collate "default")))
        order by fault = '', sender, code, unit
        """);
  }

  private List<Mapping> select(int most, String condition, Object... values) {
    return entities
        .list(Hl7CodeEntity.class, most, "from Hl7CodeEntity where " + condition, values)
        .stream()
        .map(Hl7CodeEntity::toMapping)
        .toList();
  }
}
