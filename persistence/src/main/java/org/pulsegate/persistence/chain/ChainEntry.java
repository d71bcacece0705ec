package org.pulsegate.persistence.chain;

import java.util.Locale;

/**
 * What the chain holds of each kind of row: a line with its key and its hash. Stored lines must
 * stay readable, so none of this may change.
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

  /** Says that a chunk was erased by a sleep study's settings. */
  public static final String ERASED = "erased";

  private final String key;
  private final String content;

  ChainEntry(String key, String content) {
    this.key = key;
    this.content = content;
  }

  /** The start of the chunk that a key or a line is of; null if it is damaged. */
  public static String chunkStartUs(String text) {
    return "cast(substring(split_part(" + text + ", '/', 3) from '^-{0,1}[0-9]{1,18}$') as bigint)";
  }

  String kind() {
    return name().toLowerCase(Locale.ROOT);
  }

  /** The columns kind, key and hash of some rows. */
  String of(String rows) {
    return select(kind(), rows);
  }

  /** A statement that notes some rows for the sealer. */
  public String note(String rows) {
    return note(kind(), rows);
  }

  public String note(String kind, String rows) {
    return "insert into unsealed select string_agg(kind || ' ' || key || ' ' || hash, chr(10)) from"
        + " ("
        + select(kind, rows)
        + ") leaves having count(*) > 0";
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
