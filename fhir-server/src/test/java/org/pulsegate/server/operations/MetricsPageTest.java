package org.pulsegate.server.operations;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.pulsegate.persistence.delivery.DestinationRepository;
import org.pulsegate.persistence.delivery.Outbox;
import org.pulsegate.persistence.operations.BacklogQueries;

class MetricsPageTest {
  private final MetricsPage page = new MetricsPage();

  private static Outbox.Depth depth(String id, long waiting, long oldestUs) {
    return new Outbox.Depth(id, DestinationRepository.Kind.ROUTE, waiting, oldestUs, 0);
  }

  @Test
  void thePageHasTheDocumentedMetricsAndOnlyTotalsAreCounters() {
    page.addNode(true, 1);
    page.addResponses("fhir", 200, 1);
    page.addDevice(
        new BacklogQueries.Device(
            "d", 0L, "spool-batches=0\nrejected-frames=0\nrejected-bytes=0\nlost-s=0"));
    page.addQueues(new BacklogQueries.Underived(0, 0, 0, 0), new BacklogQueries.Rest(0, 0, 0, 0));
    page.addDestination(depth("route/ehr", 0, 0), 0);
    String documented =
        """
        ingest_lag_seconds spool_batches rejected_frames_total rejected_bytes_total
        lost_seconds_total derivation_lag_seconds derivation_backlog_seconds
        derivation_queue_depth derivation_failing alert_lag_seconds delivery_waiting_events
        delivery_parked_events delivery_oldest_seconds hl7_refused_messages unsealed_writes
        database_bytes ready http_responses_total heap_used_bytes heap_limit_bytes
        disk_free_bytes start_time_seconds build_info\
        """;
    assertThat(page.text().lines().filter(line -> line.startsWith("# TYPE")))
        .containsExactlyInAnyOrderElementsOf(
            Stream.of(documented.split("\\s+"))
                .map(
                    name ->
                        "# TYPE pulsegate_"
                            + name
                            + (name.endsWith("_total") ? " counter" : " gauge"))
                .toList());
  }

  @Test
  void responsesAreCountedByRouteAndStatus() {
    page.addResponses("ingest", 409, 2);
    assertThat(page.text())
        .contains("pulsegate_http_responses_total{route=\"ingest\",status=\"409\"} 2\n");
  }

  @Test
  void aLargeNumberHasNoExponent() {
    page.addNode(false, 50_000_000_000L);
    assertThat(page.text())
        .contains("pulsegate_disk_free_bytes 50000000000\n", "pulsegate_ready 0\n");
  }

  @Test
  void aLagIsInSecondsToTheMillisecond() {
    page.addDevice(new BacklogQueries.Device("d", 1_234_567L, ""));
    assertThat(page.text()).contains("pulsegate_ingest_lag_seconds{device=\"d\"} 1.234\n");
  }

  @Test
  void whatADeviceHasNotReportedAsANumberHasNoSeries() {
    page.addDevice(new BacklogQueries.Device("d", null, "spool-batches=many\nlost-s=7"));
    assertThat(page.text().lines().filter(line -> !line.startsWith("#")))
        .containsExactly("pulsegate_lost_seconds_total{device=\"d\"} 7");
  }

  @Test
  void aDeviceThatIsGoneIsNotOnTheNextPage() {
    page.addDevice(new BacklogQueries.Device("gone", 0L, ""));
    MetricsPage next = new MetricsPage();
    next.addDevice(new BacklogQueries.Device("here", 0L, ""));
    assertThat(next.text()).contains("here").doesNotContain("gone");
  }

  @Test
  void onlyAQueueWithEventsHasAnAge() {
    page.addDestination(depth("idle", 0, 0), 9_000_000);
    page.addDestination(depth("late", 1, 2_000_000), 9_000_000);
    assertThat(page.text())
        .contains("oldest_seconds{outlet=\"idle\"} 0\n", "oldest_seconds{outlet=\"late\"} 7\n");
  }

  @Test
  void aLabelIsEscapedAndNotTakenForTheValue() {
    page.addDestination(depth("a\"$1 2.0", 3, 0), 0);
    assertThat(page.text()).contains("waiting_events{outlet=\"a\\\"$1 2.0\"} 3\n");
  }
}
