package org.pulsegate.system;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import tools.jackson.databind.JsonNode;

/**
 * Checking only the newer part of the chain. The samples that are stored later were taken earlier,
 * since it is the time of storing that counts. Each test puts back what it spoils.
 */
class ChainSinceIT {
  private static final LiveDevice EARLY = new LiveDevice("2026-02-02T10:00:00Z");
  private static final LiveDevice LATE = new LiveDevice("2026-01-01T10:00:00Z");

  @TempDir static Path folder;

  private static Site site;
  private static Program server;
  private static Api api;
  private static Instant since;
  private static String firstBlock;

  @BeforeAll
  static void start() throws IOException, SQLException {
    site = new Site(folder);
    server = Program.start(folder, "serve --port 0 --config site.conf --data data");
    api = server.awaitReady(folder.resolve("data"));
    store(EARLY);
    for (int block = 0; block < 3; block++) {
      api.results(EARLY.patient("a"), "spo2");
      verify("");
    }
    since = Instant.now();
    store(LATE);
    // The results that this withdraws get second versions, and so rows of history.
    api.ok(
        "POST",
        "/api/devices/" + LATE.source.deviceId() + "/associations",
        "{\"nobody\":true,\"correction\":true,\"start\":\"" + LATE.start + "\"}");
    api.awaitValues(LATE.patient("a"), "spo2");
    verify("");
    firstBlock =
        site.sql(
            "select min(number) from block where time_us >= 1e6 * extract(epoch from timestamptz '"
                + since
                + "')");
  }

  @AfterAll
  static void stop() throws IOException {
    try (Site unused = site) {
      if (server != null) {
        server.close();
      }
    }
  }

  private static void store(LiveDevice device) throws IOException {
    api.ingest().send(device.spo2("a", 0, 60, 95).encode());
    api.ingest().send(device.spo2(null, 60, 10, 95).encode());
    api.awaitValues(device.patient("a"), "spo2", 95.0);
  }

  private static JsonNode verify(String more) {
    return api.json("POST", "/api/verify", "{\"percent\":0" + more + "}");
  }

  private static JsonNode verifySince(Object time) {
    return verify(",\"chain-since\":\"" + time + "\"");
  }

  private static List<String> faults(JsonNode report) {
    return report.path("faults").valueStream().map(JsonNode::asString).toList();
  }

  @Test
  void itCountsWhatWasStoredSinceAndSaysWhatItLeftOut() throws IOException {
    Files.writeString(folder.resolve("kept.txt"), verify("").path("checkpoint").asString());

    assertThat(
            Program.run(folder, "verify --sample 0 --checkpoints kept.txt --chain-since", since)
                .out())
        .contains(
            "over 2 chunks",
            "Not checked: the " + (Long.parseLong(firstBlock) - 2) + " blocks before");
  }

  @Test
  void aTimeBeforeTheFirstBlockChecksTheWholeChain() {
    JsonNode counts = verifySince("2000-01-01T00:00:00Z").path("counts");

    assertThat(counts.path("chunk").asInt()).isEqualTo(4);
    assertThat(counts.has("blocks-left-out")).isFalse();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      quoteCharacter = '"',
      textBlock =
          """
          chunk;       device_id = 'LATE';    ;                        chunk of Device/LATE .* deleted
          chunk;       device_id = 'LATE';    data = data || 'x';      chunk of Device/LATE .* changed
          observation; device_id = 'LATE';    ;                        _history/2 has been deleted
          observation; device_id = 'LATE';    status = 'final';        _history/2 has been changed
          observation; device_id = 'LATE';    patient_id = 'other';    filed under another
          history;     reference ~ '^Obs';    ;                        _history/1 has been deleted
          history;     reference ~ '^Obs';    status = 'amended';      _history/1 has been changed
          audit;       patient_id = 'WHOSE';  ;                        AuditEvent/.* deleted
          audit;       patient_id = 'WHOSE';  agent = 'other';         AuditEvent/.* changed
          block;       number = FIRST;        ;                        blocks from FIRST to FIRST are missing
          block;       number = FIRST;        time_us = 0;             block FIRST has been changed
          """)
  void whatWasStoredSinceAndIsTouchedIsNamed(String table, String rows, String change, String fault)
      throws SQLException {
    assertThat(faults(verifySince(since))).isEmpty();

    try (Spoiled unused = new Spoiled(table, filled(rows), change)) {
      assertThat(String.join("\n", faults(verifySince(since)))).containsPattern(filled(fault));
    }
  }

  @Test
  void whatWasStoredBeforeIsLeftToTheWholeCheck() throws SQLException {
    try (Spoiled unused =
        new Spoiled("chunk", "device_id = '" + EARLY.source.deviceId() + "'", null)) {
      assertThat(faults(verifySince(since))).isEmpty();
      assertThat(faults(verify(""))).hasSize(2).allMatch(fault -> fault.endsWith("deleted"));
    }
  }

  @Test
  void aForgedExpiryExcusesNoDeletion() throws SQLException {
    try (Spoiled unused = new Spoiled("chunk", filled("device_id = 'LATE'"), null)) {
      site.sql("insert into expiry select 0, 4e15, max(number), 0, 1 from block");
      List<String> found = faults(verifySince(since));
      site.sql("delete from expiry");

      assertThat(found).singleElement().asString().matches("expired .* not written by the server");
    }
  }

  @ParameterizedTest
  @CsvSource({
    "--chain-since yesterday,must be a time with its zone",
    "--chain-since 2200-01-01T00:00:00Z,still to come",
    "--no-chain --chain-since 2026-01-01T00:00:00Z,both left out and checked"
  })
  void aTimeThatCannotBeMeantIsRefused(String options, String cause) throws IOException {
    Program refused = Program.start(folder, "verify", options);

    assertThat(refused.exitStatus()).isEqualTo(1);
    assertThat(refused.err()).contains(cause);
  }

  private static String filled(String text) {
    return text.replace("LATE", LATE.source.deviceId())
        .replace("WHOSE", LATE.patient("a"))
        .replace("FIRST", firstBlock);
  }

  /** Changes some rows, or with no change deletes them, until it is closed. */
  private static final class Spoiled implements AutoCloseable {
    private final String undo;

    Spoiled(String table, String rows, @Nullable String change) throws SQLException {
      site.sql("create table saved as select * from " + table + " where " + rows);
      String delete = "delete from " + table + " where " + rows;
      site.sql(change == null ? delete : "update " + table + " set " + change + " where " + rows);
      undo =
          delete
              + "; insert into "
              + table
              + " overriding system value select * from saved; drop table saved";
    }

    @Override
    public void close() throws SQLException {
      site.sql(undo);
    }
  }
}
