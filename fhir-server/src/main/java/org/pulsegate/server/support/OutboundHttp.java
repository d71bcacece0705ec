package org.pulsegate.server.support;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.net.URI;
import java.net.URISyntaxException;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.DateTimeException;
import java.time.Duration;
import java.time.Instant;
import java.time.ZonedDateTime;
import java.time.format.DateTimeFormatter;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * One request to another system, bounded in time and size. Connections are kept and shared;
 * redirects are not followed.
 */
public final class OutboundHttp {
  private static final int LONGEST_BODY = 1 << 20;
  private static final long LONGEST_PAUSE_S = 3600;
  private static final HttpClient CLIENT =
      HttpClient.newBuilder()
          .version(HttpClient.Version.HTTP_1_1)
          .followRedirects(HttpClient.Redirect.NEVER)
          .connectTimeout(Duration.ofSeconds(5))
          .build();

  /** The body is cut off at a megabyte, or where the time ran out. */
  public record Reply(int status, String body, long pauseS) {
    public boolean isSuccess() {
      return status / 100 == 2;
    }
  }

  private OutboundHttp() {}

  /**
   * Sends a request. Once a status has arrived it is returned, even if the body then fails or times
   * out.
   */
  public static Reply send(HttpRequest request, Duration limit)
      throws IOException, InterruptedException {
    AtomicReference<HttpResponse.@Nullable ResponseInfo> head = new AtomicReference<>();
    ByteArrayOutputStream body = new ByteArrayOutputStream();
    CompletableFuture<HttpResponse<Void>> exchange =
        CLIENT.sendAsync(
            request,
            info -> {
              head.set(info);
              return HttpResponse.BodySubscribers.ofByteArrayConsumer(
                  bytes ->
                      bytes.filter(some -> body.size() < LONGEST_BODY).ifPresent(body::writeBytes));
            });
    try {
      exchange.get(limit.toMillis(), TimeUnit.MILLISECONDS);
    } catch (ExecutionException | TimeoutException e) {
      if (head.get() == null) {
        throw e.getCause() instanceof IOException cause ? cause : new IOException(e);
      }
    } finally {
      exchange.cancel(true);
    }
    HttpResponse.ResponseInfo info = Objects.requireNonNull(head.get());
    return new Reply(
        info.statusCode(),
        body.toString(UTF_8),
        info.headers().firstValue("Retry-After").map(OutboundHttp::seconds).orElse(0L));
  }

  /** An absolute URL with a host, and no login or fragment in it. */
  public static Optional<URI> address(String text, String schemes) {
    try {
      return Optional.of(new URI(text))
          .filter(
              uri ->
                  String.valueOf(uri.getScheme()).matches(schemes)
                      && uri.getHost() != null
                      && uri.getPort() <= 0xffff
                      && uri.getRawUserInfo() == null
                      && uri.getRawFragment() == null);
    } catch (URISyntaxException e) {
      return Optional.empty();
    }
  }

  private static long seconds(String text) {
    try {
      return Math.max(
          0,
          Math.min(
              LONGEST_PAUSE_S,
              text.matches("\\d{1,18}")
                  ? Long.parseLong(text)
                  : Duration.between(
                              Instant.now(),
                              ZonedDateTime.parse(text, DateTimeFormatter.RFC_1123_DATE_TIME))
                          .toSeconds()
                      + 1));
    } catch (DateTimeException e) {
      return 0;
    }
  }
}
