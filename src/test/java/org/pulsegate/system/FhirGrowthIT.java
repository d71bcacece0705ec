package org.pulsegate.system;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.sql.Connection;
import java.sql.SQLException;
import java.time.Instant;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/**
 * The work of a write or a usual search does not grow with the store. It is counted in rows read,
 * not timed.
 */
class FhirGrowthIT extends FhirFixture {
  private static final int STORED = 12_000;

  private final String run = unique();

  private String reading(int number) {
    return """
    {"resourceType":"Observation","status":"final","identifier":[{"value":"%s-%d"}],"subject":{"reference":"Patient/%1$s%d"},\
    "code":{"coding":[{"code":"%1$s%d"}]},"effectiveDateTime":"%s"}\
    """
        .formatted(
            run,
            number,
            number % 2,
            number % 3,
            Instant.parse("2010-01-01T00:00:00Z").plusSeconds(number));
  }

  /** The case summaries' job reads each new row once, which is not a request's work. */
  private static void awaitSummaryScan(Connection database) throws SQLException {
    long writtenUs =
        Rows.of(database, row -> row.getLong(1), "select max(updated_us) from observation").get(0);
    await()
        .atMost(Api.PATIENCE)
        .until(
            () ->
                Rows.of(database, row -> row.getLong(1), "select until_us from summary_scan")
                    .stream()
                    .anyMatch(untilUs -> untilUs > writtenUs));
  }

  @Test
  void writesAndNewestFirstSearchesReadAFewRowsOfMany() throws SQLException {
    // History reads all that share the time of a page's last version, which is one transaction.
    for (int from = 0; from < STORED; from += 400) {
      api.ok(
          "POST",
          "/fhir",
          IntStream.range(from, from + 400)
              .mapToObj(
                  i ->
                      "{\"request\":{\"method\":\"POST\",\"url\":\"Observation\"},\"resource\":"
                          + reading(i)
                          + "}")
              .collect(
                  Collectors.joining(
                      ",",
                      "{\"resourceType\":\"Bundle\",\"type\":\"transaction\",\"entry\":[",
                      "]}")));
    }
    try (Connection database = TestStack.connect();
        java.sql.Statement sql = database.createStatement()) {
      sql.execute("analyze");
      awaitSummaryScan(database);
    }
    long before = Rows.readFrom("observation");
    String patient = "patient=" + run + "0";
    for (String query :
        List.of(
            "?",
            "?" + patient,
            "?code=" + run + "1",
            "?" + patient + "&code=" + run + "1",
            "?_sort=-_lastUpdated",
            "?_sort=_lastUpdated&_lastUpdated=gt2020",
            "?identifier=" + run + "-7",
            "?"
                + patient
                + "&code="
                + run
                + "1&date=ge2010-01-01T01:00:00Z&date=lt2010-01-01T01:01:00Z",
            "/$lastn?" + patient + "&code=" + run + "1",
            "/_history?")) {
      assertThat(api.page("Observation" + query + "&_count=20").getEntry()).as(query).isNotEmpty();
    }
    api.ok(
        "POST",
        "/fhir/Observation",
        reading(STORED),
        "If-None-Exist",
        "identifier=" + run + "-" + STORED);
    api.ok(
        "PUT",
        "/fhir/Observation?identifier=" + run + "-5",
        reading(5).replace("final", "amended"));
    long after = Rows.readFrom("observation");
    assertThat(after - before).isLessThan(STORED / 10);

    assertThat(api.page("Observation?_summary=count&" + patient).getTotal())
        .isEqualTo(STORED / 2 + 1);
    assertThat(Rows.readFrom("observation") - after)
        .as("a count does read them all")
        .isGreaterThan(STORED / 2);
  }
}
