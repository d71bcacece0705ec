package org.pulsegate.server.http.filter;

import static java.nio.charset.StandardCharsets.UTF_8;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.servlet.FilterChain;
import jakarta.servlet.ServletException;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.io.OutputStream;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicLong;
import java.util.regex.Pattern;
import org.pulsegate.server.fhir.format.Json;
import org.pulsegate.server.http.fhir.request.FhirResponse;
import org.pulsegate.server.support.RequestException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Bounds the requests that are at work, and the heap that they may take. Each kind has a lane of
 * its own, so that no flood of one keeps out the beds. docs/reliability.md has the table.
 */
@ApplicationScoped
class LoadShedder {
  /** Marks a 503 before which nothing was done, so that even a change may be sent again. */
  static final String UNPROCESSED = "Pulsegate-Unprocessed";

  private static final Logger LOG = LoggerFactory.getLogger(LoadShedder.class);
  private static final int RETRY_AFTER_S = 2;

  /** A body up to this size is read before it gets a place, so a stalled sender holds none. */
  private static final int SMALL_BYTES = 64 << 10;

  /** No route keeps more than this of a body in memory. */
  private static final long LARGEST_BYTES = 16 << 20;

  /** The bytes, the text, the tree and its copy. */
  private static final int HEAP_PER_BYTE = 24;

  /** The most that deflate can pack into a byte. */
  private static final int GZIP_RATIO = 1032;

  private static final long LARGE_ANSWER_KB = 80 << 10;
  private static final Pattern LIVE = Pattern.compile("/ingest/?");
  private static final Pattern LENGTHY =
      Pattern.compile(
          "/(ingest|api)/recordings(/|/preview)?|/api/verify/?|/fhir/+\\$export-file/.*");
  private static final Pattern LARGE_ANSWER =
      Pattern.compile("/fhir(/*|/.*\\$(waveform|stats|validate)/*)");
  private static final Duration PATIENCE = Duration.ofSeconds(10);

  /** Most of these only wait for their group to be stored, and hold no connection. */
  private final Bulkhead live = new Bulkhead(200, 1024, Duration.ofSeconds(3));

  private final Bulkhead reports = new Bulkhead(4, 256, Duration.ofSeconds(3));
  private final Bulkhead ordinary = new Bulkhead(10, 256, PATIENCE);
  private final Bulkhead large = new Bulkhead(4, 64, PATIENCE);
  private final Bulkhead lengthy = new Bulkhead(3, 16, PATIENCE);
  private final Bulkhead heapKb =
      new Bulkhead(Math.toIntExact(Runtime.getRuntime().maxMemory() / 2048), 64, PATIENCE);
  private final AtomicLong turnedAway = new AtomicLong();

  /** Passes a request on, or answers it with 503 having done nothing. */
  void pass(String path, HttpServletRequest given, HttpServletResponse response, FilterChain chain)
      throws IOException, ServletException {
    boolean streamed = LENGTHY.matcher(path).matches();
    // The container reads a form's parts itself, and only from a body that nobody has touched.
    HttpServletRequest request = streamed ? given : new BufferedRequest(given, SMALL_BYTES);
    long needKb = request instanceof BufferedRequest buffered ? heapKb(path, buffered) : 0;
    Bulkhead bulkhead = streamed ? lengthy : needKb > 0 ? large : small(path);
    boolean served = false;
    if (bulkhead.enter(1)) {
      try {
        served = serve(needKb, request, response, chain);
      } finally {
        bulkhead.leave(1);
      }
    }
    if (!served) {
      long count = turnedAway.incrementAndGet();
      if (Long.bitCount(count) == 1) {
        LOG.warn("The server is overloaded; requests answered with 503 so far: {}", count);
      }
      // A client that is still sending would see a broken connection instead of the answer.
      request.getInputStream().transferTo(OutputStream.nullOutputStream());
      response.setHeader(UNPROCESSED, "true");
      refuse(path, "the server is overloaded; nothing was done, so send it again", response);
    }
  }

  /** In the form of the route's own refusals. */
  static void refuse(String path, String cause, HttpServletResponse response) throws IOException {
    response.setStatus(HttpServletResponse.SC_SERVICE_UNAVAILABLE);
    response.setHeader("Retry-After", Integer.toString(RETRY_AFTER_S));
    String body;
    if (path.startsWith("/fhir")) {
      response.setContentType("application/fhir+json;charset=UTF-8");
      body = String.valueOf(FhirResponse.of(new RequestException(503, "transient", cause)).json());
    } else if (path.startsWith("/ingest") || path.startsWith("/settings")) {
      response.setContentType("text/plain;charset=UTF-8");
      body = "error=" + cause + "\n";
    } else {
      response.setContentType("application/json;charset=UTF-8");
      body = Json.write(Json.object().put("error", cause));
    }
    response.getOutputStream().write(body.getBytes(UTF_8));
  }

  private Bulkhead small(String path) {
    return LIVE.matcher(path).matches()
        ? live
        : path.startsWith("/ingest/health/") ? reports : ordinary;
  }

  private boolean serve(
      long needKb, HttpServletRequest request, HttpServletResponse response, FilterChain chain)
      throws IOException, ServletException {
    if (!heapKb.enter(needKb)) {
      return false;
    }
    try {
      chain.doFilter(request, response);
      return true;
    } finally {
      heapKb.leave(needKb);
    }
  }

  /** Nothing for a request that is small, since the lanes bound what those take together. */
  private static long heapKb(String path, BufferedRequest request) {
    long bytes = request.bytes() < 0 ? LARGEST_BYTES : Math.min(LARGEST_BYTES, request.bytes());
    if (path.startsWith("/fhir") && request.getHeader("Content-Encoding") != null) {
      bytes = Math.min(LARGEST_BYTES, bytes * GZIP_RATIO);
    }
    return Math.max(
        bytes > SMALL_BYTES ? bytes * HEAP_PER_BYTE / 1024 : 0,
        LARGE_ANSWER.matcher(path).matches() ? LARGE_ANSWER_KB : 0);
  }
}
