package org.pulsegate.server.ingest;

import jakarta.inject.Inject;
import jakarta.servlet.annotation.WebServlet;
import jakarta.servlet.http.HttpServlet;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.io.InputStream;
import java.io.PrintWriter;
import java.time.Duration;
import java.time.Instant;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.pulsegate.adapters.ingest.Batch;
import org.pulsegate.adapters.ingest.Upload;
import org.pulsegate.adapters.recording.Recording;
import org.pulsegate.computation.Methods;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.computation.signal.Sha256;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.Association;
import org.pulsegate.persistence.Schema;
import org.pulsegate.persistence.WorkQueue;
import org.pulsegate.server.derive.Workers;
import org.pulsegate.server.resources.EntryResources;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The route for agents and {@code import}. Its answers are lines of {@code key=value}. */
@WebServlet("/ingest/*")
public class IngestServlet extends HttpServlet {
  private static final long serialVersionUID = 1L;
  private static final Logger LOG = LoggerFactory.getLogger(IngestServlet.class);
  private static final Pattern PROGRESS = Pattern.compile("GET /recordings/(\\d{1,18})");
  private static final int MAX_BATCH_BYTES = 8 << 20;
  private static final Duration FARTHEST_AHEAD = Duration.ofDays(1);
  private static final Duration LONGEST_BATCH = Duration.ofDays(1);

  /** De-identified recordings are often dated far in the future. */
  private static final Span PLAUSIBLE =
      new Span(
          Span.micros(Instant.parse("1900-01-01T00:00:00Z")),
          Span.micros(Instant.parse("2300-01-01T00:00:00Z")));

  @Inject private transient Schema schema;
  @Inject private transient BatchIngest batches;
  @Inject private transient RecordingIngest recordings;
  @Inject private transient WorkQueue queue;
  @Inject private transient Workers workers;

  @Override
  protected void service(HttpServletRequest request, HttpServletResponse response)
      throws IOException {
    Map<String, Object> answer;
    try {
      answer = route(request);
      response.setStatus(
          answer.containsKey("error")
              ? HttpServletResponse.SC_NOT_FOUND
              : HttpServletResponse.SC_OK);
    } catch (BadInputException | ConflictException e) {
      response.setStatus(
          e instanceof ConflictException
              ? HttpServletResponse.SC_CONFLICT
              : HttpServletResponse.SC_BAD_REQUEST);
      answer = Map.of("error", String.valueOf(e.getMessage()));
    } catch (RuntimeException e) {
      LOG.error("Ingest failed", e);
      response.setStatus(HttpServletResponse.SC_SERVICE_UNAVAILABLE);
      response.setHeader("Retry-After", "2");
      answer =
          Map.of(
              "error",
              schema.isReachable()
                  ? "the samples were not stored; the server's log says why"
                  : "the database does not answer");
    }
    response.setContentType("text/plain;charset=UTF-8");
    PrintWriter out = response.getWriter();
    new TreeMap<>(answer)
        .forEach(
            (key, value) -> out.println(key + "=" + value.toString().replaceAll("\\p{Cc}", " ")));
  }

  private Map<String, Object> route(HttpServletRequest request) throws IOException {
    String route =
        request.getMethod() + " " + Objects.requireNonNullElse(request.getPathInfo(), "/");
    Matcher progress = PROGRESS.matcher(route);
    if (progress.matches()) {
      return queue
          .progress(Long.parseLong(progress.group(1)))
          .map(IngestServlet::describe)
          .orElse(Map.of("error", "no such recording"));
    }
    return switch (route) {
      case "GET /" -> Map.of("status", "ready");
      case "POST /" -> storeBatch(request.getInputStream());
      case "POST /recordings" -> storeRecording(request.getInputStream());
      default -> Map.of("error", "no such route");
    };
  }

  private Map<String, Object> storeBatch(InputStream body) throws IOException {
    byte[] bytes = body.readNBytes(MAX_BATCH_BYTES + 1);
    if (bytes.length > MAX_BATCH_BYTES) {
      throw new BadInputException("a batch may have at most " + MAX_BATCH_BYTES + " bytes");
    }
    Batch batch = Batch.decode(bytes);
    Span span = batch.span();
    if (span.endUs() > Span.micros(Instant.now().plus(FARTHEST_AHEAD))
        || span.lengthS() > LONGEST_BATCH.toSeconds()) {
      throw new BadInputException(
          "live samples from %s to %s cannot be right; check the sender's clock"
              .formatted(Span.instant(span.startUs()), Span.instant(span.endUs())));
    }
    prepareFor(span);
    boolean stored = batches.store(batch, Sha256.of(bytes));
    workers.wake();
    return Map.of("status", stored ? "stored" : "repeat");
  }

  private Map<String, Object> storeRecording(InputStream body) throws IOException {
    try (Recording recording = new Recording()) {
      Upload upload = Upload.read(body, recording);
      if (recording.signals().isEmpty()) {
        throw new BadInputException("the recording holds no samples");
      }
      Methods.defaults().with(upload.settings());
      EntryResources.checkFits(upload.entries(), recording.lengthUs());
      prepareFor(new Span(0, recording.lengthUs()).shifted(upload.startUs()));
      RecordingIngest.Receipt receipt = recordings.store(upload, recording);
      workers.wake();
      Association association = receipt.association();
      return Map.of(
          "status",
          receipt.outcome().id(),
          "recording",
          association.id(),
          "device",
          association.deviceId(),
          "start",
          Span.instant(association.span().startUs()),
          "other-patients",
          String.join(",", receipt.otherPatients()));
    }
  }

  private void prepareFor(Span span) {
    if (span.endUs() < span.startUs() || !PLAUSIBLE.hull(span).equals(PLAUSIBLE)) {
      throw new BadInputException("the samples must lie between the years 1900 and 2300");
    }
    schema.prepareFor(span);
  }

  private static Map<String, Object> describe(WorkQueue.Progress progress) {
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
