package org.pulsegate.server.http.ingest;

import static java.nio.charset.StandardCharsets.UTF_8;

import jakarta.inject.Inject;
import jakarta.servlet.annotation.WebServlet;
import jakarta.servlet.http.HttpServletRequest;
import java.io.IOException;
import java.io.InputStream;
import java.time.Duration;
import java.time.Instant;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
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
import org.pulsegate.server.alerts.DeviceClockMonitor;
import org.pulsegate.server.http.core.LineServlet;
import org.pulsegate.server.identity.Caller;
import org.pulsegate.server.ingest.BatchIngestService;
import org.pulsegate.server.ingest.RecordingImporter;
import org.pulsegate.server.store.ResourceRegistrar;
import org.pulsegate.server.support.RequestException;

/** The route for agents and {@code import}. Its answers are lines of {@code key=value}. */
@WebServlet("/ingest/*")
public class IngestServlet extends LineServlet {
  private static final long serialVersionUID = 1L;

  private static final Pattern PROGRESS = Pattern.compile("GET /recordings/(\\d{1,18})");
  private static final Pattern HEALTH = Pattern.compile("POST /health/([^/]+)");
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

  @Override
  protected Optional<Map<String, Object>> answer(
      String route, HttpServletRequest request, Caller caller) throws IOException {
    InputStream body = request.getInputStream();
    Matcher progress = PROGRESS.matcher(route);
    if (progress.matches()) {
      return queue.progress(Long.parseLong(progress.group(1))).map(IngestServlet::describe);
    }
    Matcher report = HEALTH.matcher(route);
    if (report.matches()) {
      checkOwn(caller, report.group(1));
      return Optional.of(
          storeHealth(
              new Source(report.group(1), "", "", false), readAtMost(body, MAX_REPORT_BYTES)));
    }
    return switch (route) {
      case "GET /" -> Optional.of(Map.of("status", "ready"));
      case "POST /" ->
          Optional.of(
              storeBatch(
                  readAtMost(body, MAX_BATCH_BYTES),
                  unsentUs(request.getHeader("Pulsegate-Unsent-Us")),
                  caller));
      case "POST /recordings" -> Optional.of(storeRecording(body, caller));
      default -> Optional.empty();
    };
  }

  private Map<String, Object> storeHealth(Source source, byte[] lines) {
    long nowMs = System.currentTimeMillis();
    registrar.registerDevice(source);
    health.put(source.deviceId(), new String(lines, UTF_8).replace('\0', ' '));
    return Map.of("status", "stored", "time-ms", nowMs);
  }

  private Map<String, Object> storeBatch(byte[] bytes, long unsentUs, Caller caller) {
    Batch batch = Batch.decode(bytes);
    checkOwn(caller, batch.source().name());
    Span span = batch.span();
    if (span.endUs() > Span.micros(Instant.now().plus(FARTHEST_AHEAD))
        || span.lengthS() > LONGEST_BATCH.toSeconds()) {
      // Only the agent hears the refusal, so a technical alert must tell the rest.
      registrar.registerDevice(batch.source());
      clocks.arrived(batch.source().deviceId(), batch.chunks());
      throw new BadInputException(
          "live samples from %s to %s cannot be right; check the sender's clock"
              .formatted(Span.instant(span.startUs()), Span.instant(span.endUs())));
    }
    return Map.of(
        "status", batches.store(batch, Sha256.of(bytes), unsentUs, caller) ? "stored" : "repeat");
  }

  private Map<String, Object> storeRecording(InputStream body, Caller caller) throws IOException {
    try (Recording recording = new Recording()) {
      return importer.store(Upload.read(body, recording), recording, caller);
    }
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
