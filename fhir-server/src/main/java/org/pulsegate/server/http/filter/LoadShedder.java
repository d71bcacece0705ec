package org.pulsegate.server.http.filter;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.servlet.FilterChain;
import jakarta.servlet.ServletException;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.io.OutputStream;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicLong;
import org.pulsegate.server.http.core.ErrorMapper;
import org.pulsegate.server.http.core.LoadClass;
import org.pulsegate.server.http.core.RoutePolicy;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Limits how many requests run at once, and how much heap they may take. Each load class has its
 * own bulkhead, so that a flood of one kind cannot keep out live samples. docs/reliability.md has
 * the table.
 */
@ApplicationScoped
class LoadShedder {
  private static final Logger LOG = LoggerFactory.getLogger(LoadShedder.class);

  /**
   * A body up to this size is read before it enters a bulkhead, so a stalled sender blocks nobody.
   */
  private static final int SMALL_BYTES = 64 << 10;

  /** No route keeps more than this of a body in memory. */
  private static final long LARGEST_BYTES = 16 << 20;

  /** A body is held as bytes, as text, as a JSON tree and as a copy of that tree. */
  private static final int HEAP_PER_BYTE = 24;

  /** The most that deflate can pack into a byte. */
  private static final int GZIP_RATIO = 1032;

  private static final long LARGE_ANSWER_KB = 80 << 10;
  private static final Duration MAX_WAIT = Duration.ofSeconds(10);

  /** Most live batches only wait for their group to be stored, and hold no database connection. */
  private final Bulkhead live = new Bulkhead(200, 1024, Duration.ofSeconds(3));

  private final Bulkhead reports = new Bulkhead(4, 256, Duration.ofSeconds(3));
  private final Bulkhead ordinary = new Bulkhead(10, 256, MAX_WAIT);
  private final Bulkhead large = new Bulkhead(4, 64, MAX_WAIT);
  private final Bulkhead lengthy = new Bulkhead(3, 16, MAX_WAIT);
  private final Bulkhead heapKb =
      new Bulkhead(Math.toIntExact(Runtime.getRuntime().maxMemory() / 2048), 64, MAX_WAIT);
  private final AtomicLong shed = new AtomicLong();

  /** Passes a request on, or answers it with 503 before its handler has done anything. */
  void pass(
      RoutePolicy policy,
      HttpServletRequest original,
      HttpServletResponse response,
      FilterChain chain)
      throws IOException, ServletException {
    LoadClass load = policy.declared().load();
    // The container parses a multipart form itself, and only if nobody has read from the body.
    HttpServletRequest request =
        load == LoadClass.LENGTHY ? original : new BufferedRequest(original, SMALL_BYTES);
    boolean compressed = policy.isFhir() && request.getHeader("Content-Encoding") != null;
    long needKb =
        request instanceof BufferedRequest buffered
            ? heapKb(load, buffered.bytes(), compressed)
            : 0;
    Bulkhead bulkhead = bulkhead(needKb > 0 ? LoadClass.LARGE : load);
    boolean handled = false;
    if (bulkhead.enter(1)) {
      try {
        handled = serve(needKb, request, response, chain);
      } finally {
        bulkhead.leave(1);
      }
    }
    if (!handled) {
      long count = shed.incrementAndGet();
      if (Long.bitCount(count) == 1) {
        LOG.warn("The server is overloaded; requests answered with 503 so far: {}", count);
      }
      // A client that is still sending would see a broken connection instead of the answer.
      request.getInputStream().transferTo(OutputStream.nullOutputStream());
      ErrorMapper.overloaded(policy.declared().format()).send(response);
    }
  }

  private Bulkhead bulkhead(LoadClass load) {
    return switch (load) {
      case LIVE -> live;
      case REPORT -> reports;
      case ORDINARY -> ordinary;
      case LARGE -> large;
      case LENGTHY -> lengthy;
    };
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

  /**
   * The heap to reserve for a request. A small one reserves none, because the bulkheads already
   * limit what those take together.
   *
   * @param bodyBytes negative if the length is not known
   */
  static long heapKb(LoadClass load, long bodyBytes, boolean compressed) {
    long bytes = bodyBytes < 0 ? LARGEST_BYTES : Math.min(LARGEST_BYTES, bodyBytes);
    if (compressed) {
      bytes = Math.min(LARGEST_BYTES, bytes * GZIP_RATIO);
    }
    return Math.max(
        bytes > SMALL_BYTES ? bytes * HEAP_PER_BYTE / 1024 : 0,
        load == LoadClass.LARGE ? LARGE_ANSWER_KB : 0);
  }
}
