package org.pulsegate.bench;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.hl7.fhir.r4.model.Resource;
import org.pulsegate.adapters.ingest.Batch;
import org.pulsegate.adapters.ingest.Source;
import org.pulsegate.computation.Methods;
import org.pulsegate.computation.analysis.Settings;
import org.pulsegate.computation.signal.Chunk;
import org.pulsegate.computation.signal.Entry;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.operations.StorageStats;
import org.pulsegate.server.fhir.format.Fhir;
import org.pulsegate.server.fhir.mapping.EntryMapper;
import tools.jackson.databind.JsonNode;

/**
 * Beds whose devices each send a batch a second and a report in ten, as agents do. They join during
 * up to two minutes that are not measured. Each desaturates once in ten minutes or in a longer run,
 * and halfway through one more bed brings an hour's backlog.
 */
public final class WardBench {
  private static final long SECOND_NS = 1_000_000_000;
  private static final int LONGEST_JOIN_S = 120;
  private static final int BACKLOG_S = 3600;
  private static final int SEEDS = 8;
  private static final int DIP_S = 15;
  private static final int DIP_EVERY_S = 600;
  private static final int REPORT_EVERY_S = 10;
  private static final String HEALTH =
      "state=receiving\nprotocol=bench\nrejected-frames=0\nlost-s=0";

  /** The ready-made rule's delay. */
  private static final int DELAY_S = 10;

  /** A bed that is this far behind has failed, and gives up so that the run ends. */
  private static final int HOPELESS_S = 60;

  /** Results wait for the end of their tick, so a lag of up to 10 s is normal. */
  private static final double HELD_LAG_S = 20;

  private static final double HELD_LATE_MS = 2000;

  private final ScratchServer scratch;
  private final Consumer<String> report;
  private final int beds;
  private final int seconds;
  private final int joinS;
  private final BenchClient agent;
  private final BenchClient staff;
  private final List<BedDevice> devices;

  /** For each seed, one for each device of a bed. */
  private final List<List<SimulatedMonitor>> monitors;

  private final SimulatedMonitor backlog = new SimulatedMonitor(BedDevice.ALONE, SEEDS, BACKLOG_S);
  private final AtomicLong acknowledgedChunks = new AtomicLong();
  private final AtomicLong deferred = new AtomicLong();
  private final Timings answers = new Timings();
  private final Timings lastAnswers = new Timings();
  private final List<Double> lagsS = new ArrayList<>();
  private final List<ScratchServer.Cpu> cpu = new ArrayList<>();
  private final Map<Integer, Long> alertDueNs = new ConcurrentHashMap<>();
  private long originNs;
  private long originUs;
  private volatile long caughtUpNs;

  public WardBench(
      ScratchServer scratch, int beds, int devicesPerBed, int seconds, Consumer<String> report)
      throws IOException {
    this.scratch = scratch;
    this.beds = beds;
    this.seconds = seconds;
    this.report = report;
    joinS = Math.min(LONGEST_JOIN_S, 2 + beds / 4);
    agent = scratch.as("agent", "bench-*");
    staff = scratch.as("integration", "");
    devices = BedDevice.of(devicesPerBed);
    monitors =
        IntStream.range(0, Math.min(beds, SEEDS))
            .mapToObj(
                seed ->
                    devices.stream()
                        .map(device -> new SimulatedMonitor(device, seed, joinS + seconds))
                        .toList())
            .toList();
  }

  /** Every method, also those that are off by default. */
  public static Settings allMethods(Settings base) {
    return base.with(
        Methods.all().stream()
            .collect(Collectors.toMap(method -> method.enabled().key(), method -> "true")));
  }

  /** Tells whether the server kept up, and lost nothing. */
  public boolean run() throws IOException, InterruptedException {
    try (AlertSubscriber pager = new AlertSubscriber(staff);
        StorageStats storage = scratch.gauge()) {
      long bytesBefore = storage.bytes();
      originNs = System.nanoTime() + SECOND_NS;
      originUs = Span.micros(Instant.now()) + Span.SECOND_US;
      int senders = beds * devices.size();
      ParallelJobs.run(
          senders + 2,
          number -> {
            if (number < senders) {
              int bed = number % beds;
              live(bed, monitors.get(bed % SEEDS).get(number / beds));
            } else if (number == senders) {
              catchUp();
            } else {
              observe();
            }
          });
      boolean keptUp = reportPace();
      awaitAlerts(pager);
      boolean paged = reportAlerts(pager);
      long sent = acknowledgedChunks.get();
      double bedS = (double) sent / SimulatedMonitor.CHANNELS;
      boolean whole = storage.chunks() == sent && storage.sampledUs() == sent * Span.SECOND_US;
      report.accept(
          "Samples: %d chunks acknowledged, %s"
              .formatted(sent, whole ? "all stored once" : "NOT as stored"));
      report.accept(
          "Stored: %.0f results a bed and hour; %.0f MB a bed and day"
              .formatted(
                  storage.results() * 3600.0 / bedS,
                  (storage.bytes() - bytesBefore) * 86_400 / 1e6 / bedS));
      report.accept(
          "Pressure estimates of the live beds: "
              + (pressureEstimates("") - pressureEstimates("&patient=bench-" + beds)));
      Instant end = Span.instant(originUs).plusSeconds(joinS + seconds);
      boolean chained =
          reportChain("The chain's last minute", end.minusSeconds(60))
              && reportChain("The chain", Instant.EPOCH);
      return chained && keptUp && paged && whole;
    }
  }

  private void live(int bed, SimulatedMonitor monitor) throws IOException, InterruptedException {
    long startNs = originNs + SECOND_NS * bed * (joinS - 1) / beds;
    int length = (int) ((endNs() - startNs) / SECOND_NS);
    int dipFrom =
        (long) bed * DIP_EVERY_S < (long) beds * seconds
            ? length - seconds + new SplittableRandom(bed).nextInt(seconds - DIP_S)
            : length;
    long startUs = originUs + (startNs - originNs) / 1000;
    UUID stream = UUID.randomUUID();
    for (int second = 0; second < length; second++) {
      long dueNs = startNs + (second + 1) * SECOND_NS + 1000 * monitor.device().phaseUs();
      sleepUntil(dueNs);
      if (second == dipFrom + DELAY_S - 1 && monitor.device().sends(Signal.SPO2)) {
        alertDueNs.put(bed, dueNs);
      }
      boolean low = second >= dipFrom && second < dipFrom + DIP_S;
      send(bed, stream, monitor, startUs, second, low);
      // Timed from when the batch was due, so a stall counts for every batch it holds up.
      long lateNs = System.nanoTime() - dueNs;
      if (second >= length - seconds) {
        answers.add(lateNs);
      }
      if (second >= length - Math.min(seconds, 60)) {
        lastAnswers.add(lateNs);
      }
      if (lateNs > HOPELESS_S * SECOND_NS) {
        throw new IOException("not held: a bed fell " + HOPELESS_S + " s behind");
      }
      if (second % REPORT_EVERY_S == 0) {
        reportHealth(monitor.device().source("bench-" + bed));
      }
    }
  }

  /** Reports health as an agent does: a report that is refused is not repeated. */
  private void reportHealth(Source source) throws IOException {
    BenchClient.Reply reply =
        agent.send("POST", "/ingest/health/" + source.name(), HEALTH.getBytes(UTF_8));
    if (reply.status() == 503) {
      deferred.incrementAndGet();
    } else if (reply.status() != 200) {
      throw new IOException("a report got " + reply.status() + ": " + reply.body());
    }
  }

  /** Counts those that have a value. */
  private long pressureEstimates(String filter) throws IOException {
    String search =
        "/fhir/Observation?code=blood-pressure-estimate&component-value-quantity=gt0&_summary=count";
    return BenchClient.JSON.readTree(staff.call("GET", search + filter, "")).path("total").asLong();
  }

  private boolean reportChain(String what, Instant since) throws IOException {
    long startNs = System.nanoTime();
    JsonNode found = BenchClient.JSON.readTree(scratch.checkChain(since));
    boolean whole = found.path("faults").isEmpty();
    report.accept(
        "%s: %s; %.0f s to check"
            .formatted(
                what, whole ? "whole" : found.path("faults"), (System.nanoTime() - startNs) / 1e9));
    return whole;
  }

  private void catchUp() throws IOException, InterruptedException {
    sleepUntil(backlogNs());
    long startUs = Span.micros(Instant.now()) - BACKLOG_S * Span.SECOND_US;
    UUID stream = UUID.randomUUID();
    for (int second = 0; second < BACKLOG_S; second++) {
      if (System.nanoTime() > endNs()) {
        return;
      }
      send(beds, stream, backlog, startUs, second, false);
    }
    caughtUpNs = System.nanoTime();
  }

  private void send(
      int bed, UUID stream, SimulatedMonitor monitor, long startUs, int second, boolean low)
      throws IOException, InterruptedException {
    String name = "bench-" + bed;
    List<Chunk> chunks = monitor.second(startUs, second, low);
    byte[] batch = new Batch(stream, second, monitor.device().source(name), name, chunks).encode();
    BenchClient.Reply reply = agent.send("POST", "/ingest", batch);
    for (int tries = 0; reply.status() == 503 && tries < HOPELESS_S / 2; tries++) {
      deferred.incrementAndGet();
      Thread.sleep(2000);
      reply = agent.send("POST", "/ingest", batch);
    }
    if (reply.status() != 200) {
      throw new IOException("a batch got " + reply.status() + ": " + reply.body());
    }
    acknowledgedChunks.addAndGet(chunks.size());
    Entry entry = monitor.entry(second).orElse(null);
    if (entry != null) {
      Resource resource = Fhir.labelled(EntryMapper.of(entry.shifted(startUs), name), true);
      staff.call("POST", "/fhir/" + resource.fhirType(), Fhir.json(resource));
    }
  }

  /** Reads the metrics as Prometheus would. */
  private void observe() throws IOException, InterruptedException {
    Pattern lag = Pattern.compile("(?m)^pulsegate_derivation_lag_seconds (\\S+)");
    for (long atNs = originNs + joinS * SECOND_NS; atNs <= endNs(); atNs += 10 * SECOND_NS) {
      sleepUntil(atNs);
      cpu.add(scratch.cpu());
      Matcher found = lag.matcher(staff.call("GET", "/metrics", ""));
      lagsS.add(found.find() ? Double.parseDouble(found.group(1)) : Double.NaN);
    }
  }

  private boolean reportPace() throws IOException {
    ScratchServer.Cpu first = cpu.get(0);
    ScratchServer.Cpu last = cpu.get(cpu.size() - 1);
    double spanS = 10.0 * (cpu.size() - 1);
    double lastLagS = lagsS.get(lagsS.size() - 1);
    report.accept(
        "%d beds for %d s%s"
            .formatted(
                beds,
                seconds,
                devices.size() == 1 ? "" : ", each with " + devices.size() + " devices"));
    report.accept(
        "Acknowledged after: %s; %d answered with 503".formatted(answers, deferred.get()));
    report.accept("In the last minute: " + lastAnswers);
    report.accept(
        "Worst bed's derivation lag, each 10 s: median %.0f s, most %.0f s, at the end %.0f s"
            .formatted(
                lagsS.stream().sorted().toList().get(lagsS.size() / 2),
                Collections.max(lagsS),
                lastLagS));
    report.accept(
        "Cores used: server %.2f, database %.2f, this client %.2f, of %d"
            .formatted(
                (last.serverS() - first.serverS()) / spanS,
                (last.databaseS() - first.databaseS()) / spanS,
                (last.clientS() - first.clientS()) / spanS,
                Runtime.getRuntime().availableProcessors()));
    report.accept("Server memory: %.0f MB at most".formatted(scratch.peakMemoryMb()));
    return lastLagS <= HELD_LAG_S && lastAnswers.percentileMs(99) <= HELD_LATE_MS;
  }

  /** An alert that is still on its way when the beds stop is late, and not missing. */
  private void awaitAlerts(AlertSubscriber pager) throws InterruptedException {
    long untilNs = System.nanoTime() + HOPELESS_S * SECOND_NS;
    while (System.nanoTime() < untilNs
        && alertDueNs.keySet().stream().anyMatch(bed -> pager.heardNs("bench-" + bed).isEmpty())) {
      Thread.sleep(100);
    }
  }

  private boolean reportAlerts(AlertSubscriber pager) {
    Timings all = new Timings();
    Timings meanwhile = new Timings();
    long untilNs = caughtUpNs == 0 ? endNs() : caughtUpNs;
    alertDueNs.forEach(
        (bed, dueNs) ->
            pager
                .heardNs("bench-" + bed)
                .ifPresent(
                    heardNs -> {
                      all.add(heardNs - dueNs);
                      if (dueNs >= backlogNs() && dueNs <= untilNs) {
                        meanwhile.add(heardNs - dueNs);
                      }
                    }));
    report.accept(
        "From sample to subscriber: %s; %d missing, %d doubled"
            .formatted(all, alertDueNs.size() - all.count(), pager.doubled()));
    report.accept("Alerts of other rules: " + (pager.others().isEmpty() ? "none" : pager.others()));
    report.accept(
        "While a bed sent an hour's backlog (%s %d s): %s"
            .formatted(
                caughtUpNs == 0 ? "not finished after" : "in",
                (untilNs - backlogNs()) / SECOND_NS,
                meanwhile));
    return all.count() == alertDueNs.size() && pager.doubled() == 0;
  }

  private long backlogNs() {
    return originNs + (joinS + seconds / 2) * SECOND_NS;
  }

  private long endNs() {
    return originNs + (joinS + seconds) * SECOND_NS;
  }

  private static void sleepUntil(long ns) throws InterruptedException {
    TimeUnit.NANOSECONDS.sleep(ns - System.nanoTime());
  }
}
