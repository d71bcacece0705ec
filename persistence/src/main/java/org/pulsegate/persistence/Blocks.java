package org.pulsegate.persistence;

import static java.nio.charset.StandardCharsets.UTF_8;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.zip.GZIPInputStream;
import java.util.zip.GZIPOutputStream;

/**
 * The chain: blocks of the lines that writers have left, and their comparison with the rows as they
 * are now.
 */
@ApplicationScoped
public class Blocks {
  private static final int NOTES_A_BLOCK = 2000;
  private static final String OWN = "starts_with(id, 'pg-')";

  /** The checkpoint is the signed statement of its hash. */
  public record Block(long number, long timeUs, String lines, String sha256, String checkpoint) {}

  /** A row that is not as it was written. The fault is changed, missing, unsealed or misfiled. */
  public record Damage(String kind, String key, String fault) {}

  @Inject private Sql sql;

  /** Has the rest of this transaction see one moment of the database. It must come first. */
  public void holdStill() {
    sql.execute("set transaction isolation level repeatable read");
    // That moment would not keep a month of samples that retention drops.
    sql.execute("lock table expiry in access share mode");
  }

  /** Takes some of the lines that wait; none if another node is sealing. */
  public String takeLines() {
    return !sql.tryLock("sealing")
        ? ""
        : String.join(
            "\n",
            sql.query(
                row -> row.getString(1),
                "delete from unsealed where ctid = any(array(select ctid from unsealed limit "
                    + NOTES_A_BLOCK
                    + ")) returning lines"));
  }

  /** Whether enough lines wait to fill a block. */
  public boolean hasBacklog() {
    return !sql.query(row -> true, "select 1 from unsealed offset " + NOTES_A_BLOCK + " limit 1")
        .isEmpty();
  }

  /** Without its lines. */
  public Optional<Block> last() {
    return sql
        .query(
            row ->
                new Block(row.getLong(1), row.getLong(2), "", row.getString(3), row.getString(4)),
            "select number, time_us, sha256, checkpoint from block order by number desc limit 1")
        .stream()
        .findFirst();
  }

  public void add(Block block) {
    ByteArrayOutputStream packed = new ByteArrayOutputStream();
    try (OutputStream out = new GZIPOutputStream(packed)) {
      out.write(block.lines().getBytes(UTF_8));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    sql.execute(
        "insert into block values (?, ?, ?, ?, ?)",
        block.number(),
        block.timeUs(),
        packed.toByteArray(),
        block.sha256(),
        block.checkpoint());
  }

  /**
   * Hands on every block in turn, and then compares all lines with all rows. Gives the count of
   * lines of each kind.
   */
  public Map<String, Long> compare(
      Consumer<Block> eachBlock, Consumer<Damage> eachDamage, int mostDamage) {
    sql.execute(
        "create temporary table sealed (kind text, key text collate \"C\", hash text, block bigint)"
            + " on commit drop");
    String load =
        "insert into sealed select split_part(line, ' ', 1), split_part(line, ' ', 2),"
            + " split_part(line, ' ', 3), number from %s, string_to_table(lines, chr(10)) line";
    for (List<Block> page = after(Long.MIN_VALUE);
        !page.isEmpty();
        page = after(page.get(page.size() - 1).number())) {
      page.forEach(eachBlock);
      sql.execute(
          load.formatted("unnest(cast(? as bigint[]), cast(? as text[])) page (number, lines)"),
          Sql.texts(page, Block::number),
          Sql.texts(page, Block::lines));
    }
    sql.execute(
        load.formatted("(select cast(null as bigint) as number, lines from unsealed) waiting"));
    // A row of expiry that is not as it was written is found below, like any other.
    sql.execute(
        "update sealed set kind = 'dropped' from expiry where kind = 'chunk' and block <="
            + " last_block and "
            + Leaf.chunkStartUs("key")
            + " between start_us and end_us - 1");
    sql.execute("analyze sealed");
    sql.query(
            row -> new Damage(row.getString(1), row.getString(2), row.getString(3)),
            """
            select kind, key, case when held.hash is null then 'missing' when said.hash is null then 'unsealed' else 'changed' end
            from (select distinct kind, key, hash from sealed where kind not in ('%1$s', 'dropped')) said full join (%2$s union all %3$s union all %4$s union all %5$s union all %7$s) held using (kind, key)
            where said.hash is distinct from held.hash
              and not (held.hash is null and kind = 'chunk' and key in (select key from sealed where kind = '%1$s'))
            union select 'result', id || '/' || version, 'misfiled' from observation
              where %6$s and strpos(body, case when starts_with(body, '{"format":') then '"patient":"' || patient_id || '","device":"' || coalesce(device_id, '') || '"'
                  when patient_id <> '' then '"Patient/' || patient_id || '"' else '{' end) = 0
            order by 1, 2 limit ?
            """
                .formatted(
                    Leaf.ERASED,
                    Leaf.CHUNK.of("chunk"),
                    Leaf.AUDIT.of("audit"),
                    Leaf.RESULT.of("observation where " + OWN),
                    Leaf.RESULT.of(
                        "(select substr(reference, 13) as id, * from history where"
                            + " starts_with(reference, 'Observation/pg-')) old"),
                    OWN,
                    Leaf.EXPIRED.of("expiry")),
            mostDamage)
        .forEach(eachDamage);
    return sql
        .query(
            row -> Map.entry(row.getString(1), row.getLong(2)),
            "select kind, count(distinct key) from sealed group by 1")
        .stream()
        .collect(Collectors.toMap(Map.Entry::getKey, Map.Entry::getValue));
  }

  private List<Block> after(long number) {
    return sql.query(
        row ->
            new Block(
                row.getLong(1),
                row.getLong(2),
                unpack(row.getBytes(3)),
                row.getString(4),
                row.getString(5)),
        "select * from block where number > ? order by number limit 20",
        number);
  }

  /** What cannot be unpacked is empty, which no block's hash is of. */
  private static String unpack(byte[] packed) {
    try (InputStream in = new GZIPInputStream(new ByteArrayInputStream(packed))) {
      return new String(in.readAllBytes(), UTF_8).replace('\0', ' ');
    } catch (IOException e) {
      return "";
    }
  }
}
