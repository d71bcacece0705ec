package org.pulsegate.server.http.fhir.request;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.time.Duration;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.pulsegate.persistence.db.QueryDeadline;
import org.pulsegate.server.config.FhirSettings;
import org.pulsegate.server.support.RequestException;

/** Limits the time of each search, and the total time of the searches in one Bundle. */
@ApplicationScoped
public class SearchDeadline {
  private static final int SEARCHES_OF_A_BUNDLE = 4;
  private static final Pattern WAIT = Pattern.compile("(?i)\\bwait\\s*=\\s*\"?([1-9]\\d{0,5})\\b");

  /** The search time left for the Bundle that this thread is processing; unset outside a Bundle. */
  private static final ThreadLocal<Duration> BUNDLE_LEFT = new ThreadLocal<>();

  @Inject private FhirSettings settings;

  public FhirResponse ofSearch(FhirRequest request, Supplier<FhirResponse> search) {
    return limited(
        request,
        search,
        cause -> RequestException.tooCostly(cause + "; narrow it, or ask for less"));
  }

  /**
   * Limits the search of a conditional write. A timeout gives 503 rather than 400, because the
   * database may just be slow and a sender does not retry after a 400.
   */
  public <T> T ofCondition(FhirRequest request, Supplier<T> search) {
    return limited(
        request,
        search,
        cause -> new RequestException(503, "timeout", cause + ", so nothing was written"));
  }

  /** Limits the total time of a Bundle's searches. Its writes do not count. */
  public FhirResponse ofBundle(FhirRequest request, Supplier<FhirResponse> entries) {
    BUNDLE_LEFT.set(limit(request).multipliedBy(SEARCHES_OF_A_BUNDLE));
    try {
      return entries.get();
    } finally {
      BUNDLE_LEFT.remove();
    }
  }

  private <T> T limited(
      FhirRequest request, Supplier<T> search, Function<String, RequestException> refusal) {
    Duration own = limit(request);
    Duration left = BUNDLE_LEFT.get();
    boolean shortened = left != null && left.compareTo(own) < 0;
    long startNs = System.nanoTime();
    try {
      return QueryDeadline.within(shortened ? left : own, search);
    } catch (QueryDeadline.Exceeded e) {
      throw refusal.apply(
          shortened
              ? "the searches of this Bundle took more than %d s together"
                  .formatted(SEARCHES_OF_A_BUNDLE * own.toSeconds())
              : "the search took more than %d s".formatted(own.toSeconds()));
    } finally {
      if (left != null) {
        BUNDLE_LEFT.set(left.minusNanos(System.nanoTime() - startNs));
      }
    }
  }

  /** Returns the time limit. A client can lower the site's with {@code Prefer: wait} (RFC 7240). */
  private Duration limit(FhirRequest request) {
    Matcher wait = WAIT.matcher(request.header("prefer").orElse(""));
    return Duration.ofSeconds(
        wait.find()
            ? Math.min(settings.searchS(), Integer.parseInt(wait.group(1)))
            : settings.searchS());
  }
}
