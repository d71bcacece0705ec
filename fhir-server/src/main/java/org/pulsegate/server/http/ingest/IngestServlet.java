package org.pulsegate.server.http.ingest;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.pulsegate.server.identity.Role.ADMINISTRATOR;
import static org.pulsegate.server.identity.Role.AGENT;
import static org.pulsegate.server.identity.Role.CLINICIAN;
import static org.pulsegate.server.identity.Role.INTEGRATION;

import jakarta.inject.Inject;
import jakarta.servlet.annotation.WebServlet;
import jakarta.servlet.http.HttpServletRequest;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.pulsegate.adapters.ingest.Batch;
import org.pulsegate.adapters.ingest.Source;
import org.pulsegate.adapters.ingest.Upload;
import org.pulsegate.adapters.recording.Recording;
import org.pulsegate.adapters.recording.TextFiles;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.computation.signal.Sha256;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.derivation.DerivationQueue;
import org.pulsegate.persistence.ingest.SpoolRepository;
import org.pulsegate.persistence.samples.DeviceHealthRepository;
import org.pulsegate.server.alerts.technical.DeviceClockMonitor;
import org.pulsegate.server.http.core.ErrorMapper;
import org.pulsegate.server.http.core.LineServlet;
import org.pulsegate.server.http.core.LoadClass;
import org.pulsegate.server.http.core.Route;
import org.pulsegate.server.http.core.RouteMatch;
import org.pulsegate.server.http.core.WireFormat;
import org.pulsegate.server.identity.Caller;
import org.pulsegate.server.ingest.BatchIngestService;
import org.pulsegate.server.ingest.RecordingImporter;
import org.pulsegate.server.store.ResourceRegistrar;
import org.pulsegate.server.support.RequestException;

/**
 * The routes for agents and {@code import}. They stay a servlet because every bed posts a binary
 * batch here each second, and JAX-RS would add work to that path without having anything to bind.
 */
@WebServlet("/ingest/*")
public class IngestServlet extends LineServlet {
  private static final long serialVersionUID = 1L;

  private static final int MAX_REPORT_BYTES = 4096;
  private static final int MAX_BATCH_BYTES = 8 << 20;
  private static final Duration FARTHEST_AHEAD = Duration.ofDays(1);
  private static final Duration LONGEST_BATCH = Duration.ofDays(1);

  @Inject private transient BatchIngestService batches;
  @Inject private transient DeviceClockMonitor clocks;
  @Inject private transient RecordingImporter importer;
  @Inject private transient DerivationQueue queue;
  @Inject private transient DeviceHealthRepository health;
  @Inject private transient ResourceRegistrar registrar;

  @Route(
      value = "GET /ingest",
      trailingSlash = true,
      roles = {ADMINISTRATOR, CLINICIAN, INTEGRATION, AGENT},
      load = LoadClass.LIVE,
      format = WireFormat.LINES)
  public Map<String, Object> ready(HttpServletRequest request) {
    return Map.of("status", "ready");
  }

  @Route(
      value = "POST /ingest/health/{device}",
      roles = {ADMINISTRATOR, AGENT},
      load = LoadClass.REPORT,
      format = WireFormat.LINES)
  public Map<String, Object> storeHealth(HttpServletRequest request) throws IOException {
    String device = RouteMatch.of(request).variable("device");
    checkOwn(Caller.of(request), device);
    Source source = new Source(device, "", "", false);
    byte[] lines = readAtMost(request, MAX_REPORT_BYTES);
    long nowMs = System.currentTimeMillis();
    registrar.registerDevice(source);
    health.put(source.deviceId(), new String(lines, UTF_8).replace('\0', ' '));
    return Map.of("status", "stored", "time-ms", nowMs);
  }

  @Route(
      value = "POST /ingest",
      trailingSlash = true,
      roles = {ADMINISTRATOR, AGENT},
      load = LoadClass.LIVE,
      format = WireFormat.LINES)
  public Map<String, Object> storeBatch(HttpServletRequest request) throws IOException {
    Caller caller = Caller.of(request);
    byte[] bytes = readAtMost(request, MAX_BATCH_BYTES);
    long unsentUs = unsentUs(request.getHeader("Pulsegate-Unsent-Us"));
    Batch batch = Batch.decode(bytes);
    checkOwn(caller, batch.source().name());
    Span span = batch.span();
    if (span.endUs() > Span.micros(Instant.now().plus(FARTHEST_AHEAD))
        || span.lengthS() > LONGEST_BATCH.toSeconds()) {
      // Only the agent sees the refusal, so the wrong clock is noted for a technical alert.
      registrar.registerDevice(batch.source());
      clocks.arrived(batch.source().deviceId(), batch.chunks());
      throw new BadInputException(
          "live samples from %s to %s cannot be right; check the sender's clock"
              .formatted(Span.instant(span.startUs()), Span.instant(span.endUs())));
    }
    return Map.of(
        "status", batches.store(batch, Sha256.of(bytes), unsentUs, caller) ? "stored" : "repeat");
  }

  @Route(
      value = "POST /ingest/recordings",
      roles = {ADMINISTRATOR, CLINICIAN, INTEGRATION},
      load = LoadClass.LENGTHY,
      format = WireFormat.LINES)
  public Map<String, Object> storeRecording(HttpServletRequest request) throws IOException {
    try (Recording recording = new Recording()) {
      return importer.store(
          Upload.read(request.getInputStream(), recording), recording, Caller.of(request));
    }
  }

  @Route(
      value = "GET /ingest/recordings/{id:\\d{1,18}}",
      covers = "/ingest/recordings/[^/]+",
      roles = {ADMINISTRATOR, CLINICIAN, INTEGRATION},
      format = WireFormat.LINES)
  public Map<String, Object> progress(HttpServletRequest request) {
    return queue
        .progress(Long.parseLong(RouteMatch.of(request).variable("id")))
        .map(IngestServlet::describe)
        .orElseThrow(ErrorMapper::noSuchThing);
  }

  private static long unsentUs(@Nullable String header) {
    if (header != null && !header.matches("-?\\d{1,17}")) {
      throw new BadInputException("Pulsegate-Unsent-Us must be a Unix time in microseconds");
    }
    return header == null ? SpoolRepository.IN_ORDER : Long.parseLong(header);
  }

  private static void checkOwn(Caller caller, String device) {
    if (!caller.maySendFor(device)) {
      throw RequestException.forbidden(
          "this credential is not for the device " + TextFiles.excerpt(device));
    }
  }

  private static Map<String, Object> describe(DerivationQueue.Progress progress) {
    String failure = progress.failure();
    return failure != null
        ? Map.of("status", "failed", "cause", failure)
        : Map.of(
            "status",
            progress.done() ? "done" : "deriving",
            "derived-s",
            progress.derivedUs() / Span.SECOND_US,
            "results",
            progress.results());
  }
}
