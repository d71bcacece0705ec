package org.pulsegate.persistence.chain;

import java.util.Locale;

/**
 * The kinds of chain entry. An entry is a line with a row's kind, key and hash, which PostgreSQL
 * computes in the statement that writes the row. Stored entries must stay verifiable, so these
 * expressions must never change.
 */
public enum ChainEntry {
  CHUNK(
      "device_id || '/' || signal || '/' || start_us || '/' || left(encode(sha256, 'hex'), 8)",
      "convert_to(end_us || ' ', 'UTF8') || data"),
  RESULT("id || '/' || version", "convert_to(concat_ws(' ', updated_us, status, body), 'UTF8')"),
  AUDIT(
      "cast(seq as text)",
      "convert_to(cast(row(time_us, kind, outcome, agent, role, address, patient_id, entity, query,"
          + " detail) as text), 'UTF8')"),
  EXPIRED(
      "start_us || '/' || end_us || '/' || last_block",
      "convert_to(done_us || ' ' || days, 'UTF8')");

  /** The kind of entry that says a chunk was erased by a sleep study's settings. */
  public static final String ERASED = "erased";

  private final String key;
  private final String content;

  ChainEntry(String key, String content) {
    this.key = key;
    this.content = content;
  }

  /** SQL for the start time in a chunk's key or entry. It yields null if the text is damaged. */
  public static String chunkStartUs(String text) {
    return "cast(substring(split_part(" + text + ", '/', 3) from '^-{0,1}[0-9]{1,18}$') as bigint)";
  }

  String kind() {
    return name().toLowerCase(Locale.ROOT);
  }

  /** A query for the kind, key and hash of some rows. */
  String of(String rows) {
    return select(kind(), rows);
  }

  /** A statement that queues an entry for each of some rows, to be sealed later. */
  public String note(String rows) {
    return note(kind(), rows);
  }

  public String note(String kind, String rows) {
    return "insert into unsealed select string_agg(kind || ' ' || key || ' ' || hash, chr(10)) from"
        + " ("
        + select(kind, rows)
        + ") entries having count(*) > 0";
  }

  private String select(String kind, String rows) {
    return "select '"
        + kind
        + "' as kind, "
        + key
        + " as key, encode(sha256("
        + content
        + "), 'hex') as hash from "
        + rows;
  }
}
