package org.pulsegate.server.operations;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.time.Instant;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.pulsegate.adapters.ingest.Source;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.delivery.Outbox;
import org.pulsegate.persistence.operations.BacklogQueries;

/** What Prometheus reads. docs/operations.md says what to do about each. */
@ApplicationScoped
public class Metrics {
  @Inject private Readiness readiness;
  @Inject private BacklogQueries backlogs;
  @Inject private Outbox outbox;

  /** The node's own figures, and the database's while it can be used. */
  public String page() throws IOException {
    Exposition page = new Exposition();
    boolean usable = readiness.databaseFault().isEmpty();
    node(page, usable && readiness.ownFault().isEmpty());
    if (usable) {
      devices(page);
      queues(page);
      deliveries(page);
    }
    return page.toString();
  }

  private void node(Exposition page, boolean ready) throws IOException {
    Runtime jvm = Runtime.getRuntime();
    page.metric("build_info", "The release of this node.").value(1, "release", Source.RELEASE);
    page.metric("ready", "1 while /health/ready answers 200.").value(ready ? 1 : 0);
    page.metric("start_time_seconds", "When this node started, in Unix time.")
        .value(ManagementFactory.getRuntimeMXBean().getStartTime() / 1000);
    page.metric("heap_used_bytes", "The heap in use, with its garbage.")
        .value(jvm.totalMemory() - jvm.freeMemory());
    page.metric("heap_limit_bytes", "The largest heap.").value(jvm.maxMemory());
    page.metric("disk_free_bytes", "Free on the data folder's disk.").value(readiness.freeBytes());
    ResponseCounter.expose(page);
  }

  private void devices(Exposition page) {
    List<BacklogQueries.Device> devices = backlogs.devices();
    page.metric("ingest_lag_seconds", "The age of a device's newest stored sample.");
    for (BacklogQueries.Device device : devices) {
      if (device.lagUs() != null) {
        page.seconds(device.lagUs(), "device", device.id());
      }
    }
    reported(
        page.metric("spool_batches", "Batches that wait in the agent's spool."),
        devices,
        "spool-batches");
    reported(
        page.metric("rejected_frames_total", "Damaged frames, or runs of them, from a device."),
        devices,
        "rejected-frames");
    reported(
        page.metric("rejected_bytes_total", "Bytes from a device that were in no valid frame."),
        devices,
        "rejected-bytes");
    reported(
        page.metric("lost_seconds_total", "Samples that the agent's spool could not take."),
        devices,
        "lost-s");
  }

  private static void reported(Exposition metric, List<BacklogQueries.Device> devices, String key) {
    Pattern line = Pattern.compile("(?m)^" + key + "=(\\d{1,18})$");
    for (BacklogQueries.Device device : devices) {
      Matcher found = line.matcher(device.report());
      if (found.find()) {
        metric.value(Long.parseLong(found.group(1)), "device", device.id());
      }
    }
  }

  private void queues(Exposition page) {
    BacklogQueries.Underived underived = backlogs.underived();
    page.metric("derivation_lag_seconds", "Stored samples with no results yet, at the worst bed.")
        .seconds(underived.liveUs());
    page.metric("derivation_backlog_seconds", "The same for all beds and recordings together.")
        .seconds(underived.allUs());
    page.metric("derivation_queue_depth", "Associations that wait for a worker, or have one.")
        .value(underived.associations());
    page.metric("derivation_failing", "Associations whose last derivation failed.")
        .value(underived.failing());
    BacklogQueries.Rest rest = backlogs.rest();
    page.metric("alert_lag_seconds", "How long samples have waited for the alert rules.")
        .seconds(rest.alertsUs());
    page.metric("unsealed_writes", "Writes that are not yet in the chain.")
        .value(rest.unsealedWrites());
    page.metric("hl7_refused_messages", "HL7 v2 messages that are kept as refused.")
        .value(rest.refusedHl7());
    page.metric("database_bytes", "The size of the database.").value(rest.databaseBytes());
  }

  private void deliveries(Exposition page) {
    List<Outbox.Depth> depths = outbox.depths();
    long nowUs = Span.micros(Instant.now());
    page.metric("delivery_waiting_events", "Events that wait to be delivered.");
    depths.forEach(depth -> page.value(depth.waiting(), "outlet", depth.outlet()));
    page.metric("delivery_parked_events", "Events that wait for a person.");
    depths.forEach(depth -> page.value(depth.parked(), "outlet", depth.outlet()));
    page.metric("delivery_oldest_seconds", "How long the oldest event has waited.");
    for (Outbox.Depth depth : depths) {
      long waitedUs = depth.waiting() == 0 ? 0 : Math.max(0, nowUs - depth.oldestUs());
      page.value(waitedUs / Span.SECOND_US, "outlet", depth.outlet());
    }
  }
}
