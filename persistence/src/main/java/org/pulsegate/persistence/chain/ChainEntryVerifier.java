package org.pulsegate.persistence.chain;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import org.pulsegate.persistence.chain.ChainBlockRepository.Block;
import org.pulsegate.persistence.db.BodyFormat;
import org.pulsegate.persistence.db.ServerIds;
import org.pulsegate.persistence.db.Sql;

/**
 * Compares the chain's entries with the rows as they are now. The comparison runs in PostgreSQL, on
 * a temporary table, so the rows need not be fetched.
 */
@ApplicationScoped
public class ChainEntryVerifier {
  /** A block number below every other, even a forged one. */
  public static final long WHOLE_CHAIN = Long.MIN_VALUE;

  private static final String OWN_RESULTS = "observation where " + ServerIds.in("id");
  private static final String OLD_RESULTS =
      "history where " + ServerIds.referredToIn("reference", "Observation");

  /** A row that is not as it was written. The fault is changed, missing, unsealed or misfiled. */
  public record Damage(String kind, String key, String fault) {}

  /** The rows to look at, and the condition under which one without a line is a fault. */
  private record Scope(
      String chunks, String audit, String results, String oldResults, String mustHaveLine) {
    static final Scope ALL = new Scope("chunk", "audit", OWN_RESULTS, OLD_RESULTS, "true");

    /**
     * Covers only the rows that the entries after a block name, because any other row may have its
     * entry in an earlier block. A later expiry must have an entry all the same, or a forged one
     * could excuse any deletion.
     */
    static Scope after(long block) {
      return new Scope(
          "chunk where (device_id, signal, start_us)"
              + named(
                  "split_part(key, '/', 1), split_part(key, '/', 2), "
                      + ChainEntry.chunkStartUs("key"),
                  ChainEntry.CHUNK),
          "audit where seq"
              + named("cast(substring(key from '^[0-9]{1,18}$') as bigint)", ChainEntry.AUDIT),
          OWN_RESULTS + " and id" + named("split_part(key, '/', 1)", ChainEntry.RESULT),
          OLD_RESULTS
              + " and reference"
              + named("'Observation/' || split_part(key, '/', 1)", ChainEntry.RESULT),
          "case when kind = '"
              + ChainEntry.EXPIRED.kind()
              + "' then cast(split_part(key, '/', 3) as bigint) > "
              + block
              + " end");
    }

    private static String named(String columns, ChainEntry entry) {
      return " in (select " + columns + " from sealed where kind = '" + entry.kind() + "')";
    }
  }

  @Inject private Sql sql;
  @Inject private ChainBlockRepository blocks;

  /**
   * Passes on each block after the given one, and then compares their entries and the unsealed ones
   * with the rows. Returns the count of entries of each kind.
   */
  public Map<String, Long> compare(
      long afterBlock, Consumer<Block> eachBlock, Consumer<Damage> eachDamage, int mostDamage) {
    load(afterBlock, eachBlock);
    damage(afterBlock == WHOLE_CHAIN ? Scope.ALL : Scope.after(afterBlock), mostDamage)
        .forEach(eachDamage);
    return sql
        .query(
            row -> Map.entry(row.getString(1), row.getLong(2)),
            // A month is dropped again if samples come for it later, and is still one month.
            "select kind, count(distinct case when kind = 'expired' then split_part(key, '/', 1)"
                + " else key end) from sealed group by 1")
        .stream()
        .collect(Collectors.toMap(Map.Entry::getKey, Map.Entry::getValue));
  }

  private void load(long afterBlock, Consumer<Block> eachBlock) {
    sql.execute(
        "create temporary table sealed (kind text, key text collate \"C\", hash text, block bigint)"
            + " on commit drop");
    String load =
        "insert into sealed select split_part(line, ' ', 1), split_part(line, ' ', 2),"
            + " split_part(line, ' ', 3), number from %s, string_to_table(lines, chr(10)) line";
    for (List<Block> page = blocks.after(afterBlock);
        !page.isEmpty();
        page = blocks.after(page.get(page.size() - 1).number())) {
      page.forEach(eachBlock);
      sql.execute(
          load.formatted("unnest(cast(? as bigint[]), cast(? as text[])) page (number, lines)"),
          Sql.texts(page, Block::number),
          Sql.texts(page, Block::lines));
    }
    sql.execute(
        load.formatted("(select cast(null as bigint) as number, lines from unsealed) waiting"));
    // A row of expiry that is not as it was written is found later, like any other.
    sql.execute(
        "update sealed set kind = 'dropped' from expiry where kind = 'chunk' and block <="
            + " last_block and "
            + ChainEntry.chunkStartUs("key")
            + " between start_us and end_us - 1");
    sql.execute("analyze sealed");
  }

  private List<Damage> damage(Scope scope, int most) {
    String held =
        String.join(
            " union all ",
            ChainEntry.CHUNK.of(scope.chunks()),
            ChainEntry.AUDIT.of(scope.audit()),
            ChainEntry.RESULT.of(scope.results()),
            ChainEntry.RESULT.of(
                "(select substr(reference, 13) as id, * from " + scope.oldResults() + ") old"),
            ChainEntry.EXPIRED.of("expiry"));
    return sql.query(
        row -> new Damage(row.getString(1), row.getString(2), row.getString(3)),
        """
        select kind, key, case when held.hash is null then 'missing' when said.hash is null then 'unsealed' else 'changed' end
        from (select distinct kind, key, hash from sealed where kind not in ('%1$s', 'dropped')) said full join (%2$s) held using (kind, key)
        where said.hash is distinct from held.hash and (said.hash is not null or %3$s)
          and not (held.hash is null and kind = 'chunk' and key in (select key from sealed where kind = '%1$s'))
        union select 'result', id || '/' || version, 'misfiled' from %4$s and %5$s
        order by 1, 2 limit ?
        """
            .formatted(
                ChainEntry.ERASED,
                held,
                scope.mustHaveLine(),
                scope.results(),
                BodyFormat.MISFILED_SQL),
        most);
  }
}
