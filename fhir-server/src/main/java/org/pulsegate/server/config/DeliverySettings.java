package org.pulsegate.server.config;

import java.net.URI;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import org.pulsegate.computation.analysis.Setting;
import org.pulsegate.computation.analysis.Settings;
import org.pulsegate.computation.signal.Span;

/** The site's settings for subscriptions. */
public record DeliverySettings(Settings site) {
  private static final String HOST = "(\\[[0-9a-f:]+\\]|[a-z0-9.-]+)(:\\d{1,5})?";
  private static final Setting ALLOWED =
      new Setting(
          "subscriptions.allowed-hosts",
          "",
          "HOST or HOST:PORT, joined by commas",
          text -> {
            String plain = text.replaceAll("\\s", "").toLowerCase(Locale.ROOT);
            if (!Stream.of(plain.split(",", -1)).allMatch(host -> host.matches(HOST))) {
              throw new IllegalArgumentException();
            }
            return plain;
          },
          "Where a subscription's endpoint may be. Loopback is allowed too, while the server itself"
              + " listens only there.");
  private static final Setting RETRY_HOURS =
      Setting.number(
          "subscriptions.retry-hours",
          72,
          0.0001,
          8760,
          "For how long deliveries may fail before a subscription goes into error. A long"
              + " weekend.");
  private static final Setting KEEP_DAYS =
      Setting.whole(
          "subscriptions.keep-days",
          7,
          1,
          3650,
          "For how long `$events` can fetch an event that was delivered. One that was not is always"
              + " kept.");

  public static final List<Setting> ALL = List.of(ALLOWED, RETRY_HOURS, KEEP_DAYS);

  /**
   * Compares host names as text and never resolves them, so a later change in DNS cannot make a
   * host allowed.
   */
  public boolean allows(URI endpoint) {
    String host = endpoint.getHost().toLowerCase(Locale.ROOT);
    int port =
        endpoint.getPort() >= 0
            ? endpoint.getPort()
            : endpoint.getScheme().equals("https") ? 443 : 80;
    return (AccessSettings.isLoopback(host) && new AccessSettings(site).isOnLoopbackOnly())
        || Stream.of(site.text(ALLOWED).split(",", -1))
            .anyMatch(allowed -> allowed.equals(host) || allowed.equals(host + ":" + port));
  }

  public long retryUs() {
    return Span.micros(3600 * site.number(RETRY_HOURS));
  }

  public long keepUs() {
    return site.whole(KEEP_DAYS) * 86_400L * Span.SECOND_US;
  }
}
