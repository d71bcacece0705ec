package org.pulsegate.persistence.chain;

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
import java.util.Optional;
import java.util.zip.GZIPInputStream;
import java.util.zip.GZIPOutputStream;
import org.pulsegate.persistence.db.AdvisoryLock;
import org.pulsegate.persistence.db.Sql;

/**
 * The blocks of the hash chain, and the entries that wait to be sealed into one. An entry is one
 * line of text. Sealing and verifying rely on PostgreSQL's row ids, locks and snapshots, so this is
 * native SQL.
 */
@ApplicationScoped
public class ChainBlockRepository {
  private static final int ROWS_PER_BLOCK = 2000;

  /** A block, with its entries as lines. The checkpoint is the signed statement of its hash. */
  public record Block(long number, long timeUs, String lines, String sha256, String checkpoint) {}

  @Inject private Sql sql;

  /**
   * Makes the rest of this transaction see the database as of one moment. It must be the
   * transaction's first statement.
   */
  public void beginSnapshot() {
    sql.execute("set transaction isolation level repeatable read");
    // A snapshot does not keep a partition that is dropped, so retention is locked out.
    sql.execute("lock table expiry in access share mode");
  }

  /**
   * Removes and returns up to one block's worth of waiting entries; none if another node is
   * sealing.
   */
  public String takeLines() {
    return !sql.tryLock(AdvisoryLock.CHAIN_SEALING)
        ? ""
        : String.join(
            "\n",
            sql.query(
                row -> row.getString(1),
                "delete from unsealed where ctid = any(array(select ctid from unsealed limit "
                    + ROWS_PER_BLOCK
                    + ")) returning lines"));
  }

  /** Whether enough lines wait to fill a block. */
  public boolean hasBacklog() {
    return !sql.query(row -> true, "select 1 from unsealed offset " + ROWS_PER_BLOCK + " limit 1")
        .isEmpty();
  }

  /** The newest block, without its lines. */
  public Optional<Block> last() {
    return header("order by number desc");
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
   * The block, without its lines, that precedes a check from some time on; empty if the check
   * starts at the first block. This is the second to last block before that time. The last one is
   * checked too, because only its hash proves that it really is earlier.
   */
  public Optional<Block> baseOf(long sinceUs) {
    return header(
        "where number < coalesce((select min(number) from block where time_us >= ?), ?) order by"
            + " number desc offset 1",
        sinceUs,
        Long.MAX_VALUE);
  }

  private Optional<Block> header(String which, Object... values) {
    return sql
        .query(
            row ->
                new Block(row.getLong(1), row.getLong(2), "", row.getString(3), row.getString(4)),
            "select number, time_us, sha256, checkpoint from block " + which + " limit 1",
            values)
        .stream()
        .findFirst();
  }

  /** The next few blocks. */
  List<Block> after(long number) {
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

  /** Returns empty text for damaged data. No block is empty, so its hash will then not match. */
  private static String unpack(byte[] packed) {
    try (InputStream in = new GZIPInputStream(new ByteArrayInputStream(packed))) {
      return new String(in.readAllBytes(), UTF_8).replace('\0', ' ');
    } catch (IOException e) {
      return "";
    }
  }
}
