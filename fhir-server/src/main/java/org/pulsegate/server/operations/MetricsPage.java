package org.pulsegate.server.operations;

import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import java.lang.management.ManagementFactory;
import java.math.BigDecimal;
import java.util.OptionalLong;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.pulsegate.adapters.ingest.Source;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.delivery.Outbox;
import org.pulsegate.persistence.operations.BacklogQueries;

/**
 * The metrics of one scrape. Each page has a registry of its own, so the series of a device or a
 * destination that is gone end with it. docs/operations.md explains each metric.
 */
final class MetricsPage {
  private static final Pattern SAMPLE_VALUE = Pattern.compile("(?md)^([^#].* )([\\d.E-]+)$");

  private final PrometheusMeterRegistry registry =
      new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);

  void addNode(boolean ready, long diskFreeBytes) {
    Runtime jvm = Runtime.getRuntime();
    long startS = ManagementFactory.getRuntimeMXBean().getStartTime() / 1000;
    gauge("build.info", "The release of this node.", 1, "release", Source.RELEASE);
    gauge("ready", "1 while /health/ready answers 200.", ready ? 1 : 0);
    gauge("start.time.seconds", "When this node started, in Unix time.", startS);
    gauge(
        "heap.used.bytes",
        "The heap in use, with its garbage.",
        jvm.totalMemory() - jvm.freeMemory());
    gauge("heap.limit.bytes", "The largest heap.", jvm.maxMemory());
    gauge("disk.free.bytes", "Free on the data folder's disk.", diskFreeBytes);
  }

  void addResponses(String route, int status, long count) {
    counter(
        "http.responses",
        "This node's answers since it started.",
        count,
        "route",
        route,
        "status",
        Integer.toString(status));
  }

  void addDevice(BacklogQueries.Device device) {
    String[] tags = {"device", device.id()};
    if (device.lagUs() != null) {
      gauge(
          "ingest.lag.seconds",
          "The age of a device's newest stored sample.",
          seconds(device.lagUs()),
          tags);
    }
    reported(device, "spool-batches")
        .ifPresent(n -> gauge("spool.batches", "Batches that wait in the agent's spool.", n, tags));
    reported(device, "rejected-frames")
        .ifPresent(
            n ->
                counter(
                    "rejected.frames", "Damaged frames, or runs of them, from a device.", n, tags));
    reported(device, "rejected-bytes")
        .ifPresent(
            n ->
                counter(
                    "rejected.bytes", "Bytes from a device that were in no valid frame.", n, tags));
    reported(device, "lost-s")
        .ifPresent(
            n ->
                counter("lost.seconds", "Samples that the agent's spool could not take.", n, tags));
  }

  void addQueues(BacklogQueries.Underived underived, BacklogQueries.Rest rest) {
    gauge(
        "derivation.lag.seconds",
        "Stored samples with no results yet, at the worst bed.",
        seconds(underived.liveUs()));
    gauge(
        "derivation.backlog.seconds",
        "The same for all beds and recordings together.",
        seconds(underived.allUs()));
    gauge(
        "derivation.queue.depth",
        "Associations that wait for a worker, or have one.",
        underived.associations());
    gauge("derivation.failing", "Associations whose last derivation failed.", underived.failing());
    gauge(
        "alert.lag.seconds",
        "How long samples have waited for the alert rules.",
        seconds(rest.alertsUs()));
    gauge("unsealed.writes", "Writes that are not yet in the chain.", rest.unsealedWrites());
    gauge("hl7.refused.messages", "HL7 v2 messages that are kept as refused.", rest.refusedHl7());
    gauge("database.bytes", "The size of the database.", rest.databaseBytes());
  }

  void addDestination(Outbox.Depth depth, long nowUs) {
    String[] tags = {"outlet", depth.destinationId()};
    long waitedUs = depth.waiting() == 0 ? 0 : Math.max(0, nowUs - depth.oldestUs());
    gauge("delivery.waiting.events", "Events that wait to be delivered.", depth.waiting(), tags);
    gauge("delivery.parked.events", "Events that wait for a person.", depth.parked(), tags);
    gauge(
        "delivery.oldest.seconds",
        "How long the oldest event has waited.",
        waitedUs / Span.SECOND_US,
        tags);
  }

  /**
   * The page in Prometheus's text format. Its client writes numbers such as {@code 2.0} and {@code
   * 1.0E9}. They are rewritten as plain decimals, which people and shell scripts can compare.
   */
  String text() {
    return SAMPLE_VALUE
        .matcher(registry.scrape())
        .replaceAll(
            sample -> "$1" + new BigDecimal(sample.group(2)).stripTrailingZeros().toPlainString());
  }

  private void gauge(String name, String help, Number value, String... tags) {
    Gauge.builder("pulsegate." + name, () -> value).description(help).tags(tags).register(registry);
  }

  /** Micrometer appends {@code _total} to the name. */
  private void counter(String name, String help, Number value, String... tags) {
    Counter.builder("pulsegate." + name)
        .description(help)
        .tags(tags)
        .register(registry)
        .increment(value.doubleValue());
  }

  /** A number from the agent's last report; empty if the report has none under that key. */
  private static OptionalLong reported(BacklogQueries.Device device, String key) {
    Matcher line = Pattern.compile("(?m)^" + key + "=(\\d{1,18})$").matcher(device.report());
    return line.find() ? OptionalLong.of(Long.parseLong(line.group(1))) : OptionalLong.empty();
  }

  private static BigDecimal seconds(long us) {
    return BigDecimal.valueOf(us / 1000, 3);
  }
}
