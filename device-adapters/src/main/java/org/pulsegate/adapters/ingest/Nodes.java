package org.pulsegate.adapters.ingest;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.net.ConnectException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.net.http.HttpTimeoutException;
import java.time.DateTimeException;
import java.time.Duration;
import java.time.Instant;
import java.time.ZonedDateTime;
import java.time.format.DateTimeFormatter;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Function;

/**
 * The nodes of one site, which share a database. A request goes to the one that answered last, and
 * on to the next when that fails. None is asked again before its Retry-After is over. Thread-safe.
 */
final class Nodes {
  private static final Duration CONNECT_TIMEOUT = Duration.ofSeconds(5);

  private static final long LONGEST_REST_S = 3600;

  /**
   * How long to wait for an answer.
   *
   * @param first before the next node is tried; it doubles with each round of them all
   * @param patience after which no further attempt begins
   * @param repeatable whether the request may be sent again while the first may yet be carried out
   */
  record Wait(Duration first, Duration patience, boolean repeatable) {}

  private final HttpClient http =
      HttpClient.newBuilder()
          .version(HttpClient.Version.HTTP_1_1)
          .connectTimeout(CONNECT_TIMEOUT)
          .build();
  private final List<URI> roots;
  private final Map<URI, Long> restsUntilNs = new ConcurrentHashMap<>();
  private volatile URI current;

  Nodes(List<URI> roots) {
    if (roots.isEmpty()) {
      throw new IllegalArgumentException("at least one server is needed");
    }
    this.roots = roots.stream().distinct().toList();
    current = roots.get(0);
  }

  URI current() {
    return current;
  }

  /** The first answer that is about the request; failing that, the last about a node. */
  HttpResponse<String> exchange(Function<URI, HttpRequest> request, Wait wait) throws IOException {
    try {
      return tryEach(request, wait);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new IOException("interrupted while waiting for " + current, e);
    }
  }

  private HttpResponse<String> tryEach(Function<URI, HttpRequest> request, Wait wait)
      throws IOException, InterruptedException {
    long startNs = System.nanoTime();
    List<URI> left = new ArrayList<>(roots);
    Collections.rotate(left, -left.indexOf(current));
    HttpResponse<String> refusal = null;
    IOException failure = new IOException("the server at " + current + " has asked for a pause");
    for (int silences = 0; !left.isEmpty(); ) {
      URI root = Collections.min(left, Comparator.comparingLong(this::restNs));
      if (System.nanoTime() - startNs + restNs(root) > wait.patience().toNanos()) {
        break;
      }
      TimeUnit.NANOSECONDS.sleep(restNs(root));
      left.remove(root);
      try {
        HttpResponse<String> response =
            send(request.apply(root), wait.first().multipliedBy(1L << (silences / roots.size())));
        if (rest(root, response) && (wait.repeatable() || isUnprocessed(response))) {
          left.add(root);
        } else if (!isAboutNode(response.statusCode(), wait)) {
          current = root;
          return response;
        }
        refusal = response;
      } catch (IOException e) {
        failure = unreachable(root, e);
        if (!wait.repeatable() && !isUnsent(e)) {
          throw failure;
        }
        if (e instanceof InterruptedIOException) {
          silences++;
          left.add(root);
        }
      }
    }
    if (refusal == null) {
      throw failure;
    }
    return refusal;
  }

  /** The request's own timeout ends with the headers, and goes by a clock that can be set. */
  private HttpResponse<String> send(HttpRequest request, Duration limit)
      throws IOException, InterruptedException {
    Future<HttpResponse<String>> answer =
        http.sendAsync(request, HttpResponse.BodyHandlers.ofString());
    try {
      return answer.get(limit.toMillis(), TimeUnit.MILLISECONDS);
    } catch (ExecutionException e) {
      throw e.getCause() instanceof IOException cause ? cause : new IOException(e.getCause());
    } catch (TimeoutException e) {
      throw new InterruptedIOException("no answer came within " + limit.toSeconds() + " s");
    } finally {
      answer.cancel(true);
    }
  }

  /** Notes the pause that an answer asks for, and tells whether it does. */
  private boolean rest(URI root, HttpResponse<String> response) {
    String asked = response.headers().firstValue("Retry-After").orElse("").strip();
    if ((response.statusCode() != 429 && response.statusCode() != 503) || asked.isEmpty()) {
      return false;
    }
    // Up to half a second more, so that a ward that was turned away together comes back spread out.
    restsUntilNs.put(
        root,
        System.nanoTime()
            + TimeUnit.SECONDS.toNanos(Math.max(1, Math.min(LONGEST_REST_S, seconds(asked))))
            + ThreadLocalRandom.current().nextLong(500_000_000));
    return true;
  }

  private long restNs(URI root) {
    Long untilNs = restsUntilNs.get(root);
    return untilNs == null ? 0 : Math.max(0, untilNs - System.nanoTime());
  }

  private static long seconds(String retryAfter) {
    try {
      return retryAfter.matches("\\d{1,18}")
          ? Long.parseLong(retryAfter)
          : Duration.between(
                      Instant.now(),
                      ZonedDateTime.parse(retryAfter, DateTimeFormatter.RFC_1123_DATE_TIME))
                  .toSeconds()
              + 1;
    } catch (DateTimeException e) {
      return 1;
    }
  }

  /** A node that is starting answers 404, and one node's first token is unknown to the others. */
  private static boolean isAboutNode(int status, Wait wait) {
    return status == 401 || status == 404 || status == 429 || (status >= 500 && wait.repeatable());
  }

  /** Any other 503 may follow a commit whose answer was lost. */
  private static boolean isUnprocessed(HttpResponse<String> response) {
    return response.statusCode() == 429
        || response.headers().firstValue("Pulsegate-Unprocessed").isPresent();
  }

  private static boolean isUnsent(IOException failure) {
    return failure instanceof ConnectException || failure instanceof HttpTimeoutException;
  }

  private static IOException unreachable(URI root, IOException cause) {
    return new IOException(
        "cannot reach the server at "
            + root
            + ": "
            + Objects.requireNonNullElse(cause.getMessage(), "nothing answers there"),
        cause);
  }
}
