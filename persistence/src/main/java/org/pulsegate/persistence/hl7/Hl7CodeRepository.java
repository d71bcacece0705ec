package org.pulsegate.persistence.hl7;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.transaction.Transactional;
import java.util.List;
import java.util.Optional;
import org.pulsegate.persistence.db.AdvisoryLock;
import org.pulsegate.persistence.db.Sql;

/** The site's code map, and the codes that it has yet to give a meaning. */
@ApplicationScoped
@Transactional
public class Hl7CodeRepository {
  /** A sender that makes up a new code for each row must not fill the store. */
  public static final int MOST_UNREAD = 2000;

  private static final String COLUMNS = "id, sender, code, unit, quantity, read_as, made_us";
  private static final Sql.Reader<Mapping> MAPPING =
      row ->
          new Mapping(
              row.getLong(1),
              row.getString(2),
              row.getString(3),
              row.getString(4),
              row.getString(5),
              row.getString(6),
              row.getLong(7));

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

  @Inject private Sql sql;

  public List<Mapping> all() {
    return select("not retired order by lower(sender), lower(code), unit");
  }

  /** Those in force for a sender. */
  public List<Mapping> of(String sender) {
    return select("not retired and lower(sender) in (lower(?), '*') order by id", sender);
  }

  /** Those that once were, latest first. */
  public List<Mapping> retired(String sender, int most) {
    return select(
        "retired and lower(sender) in (lower(?), '*') order by id desc limit ?", sender, most);
  }

  /** Adds an entry, in place of any with the same key. */
  public Mapping put(Key key, String quantity, String readAs) {
    sql.lock(AdvisoryLock.HL7_CODE_MAP);
    sql.execute(
        "update hl7_code set retired = true where not retired and (lower(sender), lower(code),"
            + " lower(unit)) = (lower(?), lower(?), lower(?))",
        key.sender(),
        key.code(),
        key.unit());
    return sql.query(
            MAPPING,
            "insert into hl7_code (sender, code, unit, quantity, read_as, made_us) values (?, ?, ?,"
                + " ?, ?, "
                + Sql.NOW_US
                + ") returning "
                + COLUMNS,
            key.sender(),
            key.code(),
            key.unit(),
            quantity,
            readAs)
        .get(0);
  }

  public Optional<Mapping> retire(long id) {
    return sql
        .query(
            MAPPING,
            "update hl7_code set retired = true where id = ? and not retired returning " + COLUMNS,
            id)
        .stream()
        .findFirst();
  }

  /** Adds to the counts. No two may have the same key. */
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

  /** Without those that have been mapped since they last came. */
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

  private List<Mapping> select(String condition, Object... values) {
    return sql.query(MAPPING, "select " + COLUMNS + " from hl7_code where " + condition, values);
  }
}
