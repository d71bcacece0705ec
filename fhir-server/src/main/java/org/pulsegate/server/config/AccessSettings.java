package org.pulsegate.server.config;

import jakarta.servlet.http.HttpServletRequest;
import java.io.IOException;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.util.List;
import java.util.stream.Stream;
import javax.net.ssl.KeyManager;
import javax.net.ssl.KeyManagerFactory;
import org.pulsegate.adapters.recording.TextFiles;
import org.pulsegate.computation.analysis.Setting;
import org.pulsegate.computation.analysis.Settings;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.computation.signal.Named;
import org.pulsegate.server.identity.Role;
import org.pulsegate.server.support.OutboundHttp;

/** The site's settings for who can reach the server, and how they sign in. */
public record AccessSettings(Settings site) {
  public static final Setting ADDRESS =
      Setting.text(
          "listen.address",
          "",
          "an IP address",
          AccessSettings::isAddress,
          "Also listen here, such as `0.0.0.0`. The port on loopback stays, for local commands.");
  public static final Setting PORT =
      Setting.whole("listen.port", 8443, 1, 0xffff, "The port on `listen.address`.");
  public static final Setting KEYSTORE =
      Setting.file(
          "tls.keystore",
          "A PKCS #12 file with the server's key and certificate. `listen.address` then speaks"
              + " HTTPS.");
  public static final Setting PASSWORD_FILE =
      Setting.file("tls.password-file", "Holds the keystore's password.");

  private static final Setting WITHOUT_TLS =
      Setting.toggle(
          "listen.without-tls",
          false,
          "Allows HTTP or MLLP in the clear beyond loopback, as behind a proxy that ends TLS.");
  private static final Setting PUBLIC_URL =
      url(
          "listen.public-url",
          "The server's root as clients know it, for links and for the audience of SMART"
              + " assertions. Else the request's own.");
  public static final Setting ISSUER =
      url(
          "oidc.issuer",
          "The hospital's OpenID Connect provider, exactly as in its tokens' `iss`.");
  public static final Setting KEYS_URL =
      url("oidc.jwks-url", "Its keys. Else they are found by the issuer's discovery document.");
  public static final Setting AUDIENCE =
      Setting.text(
          "oidc.audience",
          "",
          "a name",
          text -> true,
          "What a token's `aud` must hold. Required with an issuer.");
  public static final Setting CLIENT_ID =
      Setting.text(
          "oidc.client-id",
          "",
          "a name",
          text -> true,
          "The console's name at the provider, as a public client. With it, the console offers to"
              + " sign in there.");
  public static final Setting SCOPE =
      Setting.text(
          "oidc.scope",
          "openid",
          "scopes, joined by spaces",
          text -> true,
          "What the console asks the provider for.");
  public static final Setting ROLE_CLAIM =
      Setting.text(
          "oidc.role-claim",
          "roles",
          "a claim's name, with dots between levels",
          text -> true,
          "The claim that lists a user's groups.");
  public static final Setting ROLES =
      Setting.text(
          "oidc.roles",
          "",
          "GROUP = ROLE, joined by commas",
          text ->
              Stream.of(text.split(",", -1))
                  .allMatch(
                      item ->
                          item.contains("=")
                              && Named.find(Role.class, item.substring(item.lastIndexOf('=') + 1))
                                  .isPresent()),
          "The role of each group; the first that a user is in counts. A user in none has only"
              + " their token's scopes.");
  public static final Setting FAILURES =
      Setting.whole(
          "sign-in.failures-per-minute",
          60,
          1,
          100_000,
          "From one address. Beyond it, a guess gets 429; a right token still gets in.");

  public static final List<Setting> ALL =
      List.of(
          ADDRESS,
          PORT,
          KEYSTORE,
          PASSWORD_FILE,
          WITHOUT_TLS,
          PUBLIC_URL,
          ISSUER,
          KEYS_URL,
          AUDIENCE,
          CLIENT_ID,
          SCOPE,
          ROLE_CLAIM,
          ROLES,
          FAILURES);

  /** Whether the text is an IP address. A host name is not, because it would need a lookup. */
  public static boolean isAddress(String text) {
    return text.matches(
        "((25[0-5]|2[0-4]\\d|1\\d\\d|[1-9]?\\d)(\\.(?!$)|$)){4}|[0-9a-fA-F]{0,4}(:[0-9a-fA-F]{0,4}){2,7}");
  }

  public static boolean isLoopback(String host) {
    return host.matches("localhost|\\[?::1\\]?") || (host.startsWith("127.") && isAddress(host));
  }

  /** Refuses settings that would leave the server open, or that do not go together. */
  public void check() {
    require(
        isOnLoopbackOnly() || site.isSet(KEYSTORE) || site.isOn(WITHOUT_TLS),
        "listen.address is beyond loopback, so it needs tls.keystore, or listen.without-tls ="
            + " true");
    require(
        site.isSet(KEYSTORE) == site.isSet(PASSWORD_FILE),
        "tls.keystore and tls.password-file go together");
    require(
        site.isSet(ISSUER) == site.isSet(AUDIENCE), "oidc.issuer and oidc.audience go together");
    require(site.isSet(ISSUER) || !site.isSet(CLIENT_ID), "oidc.client-id needs oidc.issuer");
    new Hl7Settings(site).check(site.isSet(KEYSTORE), site.isOn(WITHOUT_TLS));
    if (site.isSet(KEYSTORE)) {
      keyManagers();
    }
  }

  public boolean isOnLoopbackOnly() {
    return !site.isSet(ADDRESS) || isLoopback(site.text(ADDRESS));
  }

  /** The server's root URL as clients know it, without a trailing slash. */
  public String root(HttpServletRequest request) {
    return site.isSet(PUBLIC_URL)
        ? publicRoot()
        : request.getRequestURL().toString().replaceFirst("(//[^/]*).*", "$1");
  }

  /** The FHIR base URLs that are known to be this server's, for use outside a request. */
  public List<String> knownBases() {
    String port = System.getProperty("jboss.http.port", "8080");
    return Stream.of(publicRoot(), "http://127.0.0.1:" + port, "http://localhost:" + port)
        .filter(root -> !root.isEmpty())
        .map(root -> root + "/fhir")
        .toList();
  }

  private String publicRoot() {
    return site.text(PUBLIC_URL).replaceFirst("(/fhir)?/*$", "");
  }

  public String password() {
    return TextFiles.secret(Path.of(site.text(PASSWORD_FILE)));
  }

  public KeyManager[] keyManagers() {
    try {
      KeyStore store =
          KeyStore.getInstance(Path.of(site.text(KEYSTORE)).toFile(), password().toCharArray());
      KeyManagerFactory factory = KeyManagerFactory.getInstance("PKIX");
      factory.init(store, password().toCharArray());
      return factory.getKeyManagers();
    } catch (IOException | GeneralSecurityException | IllegalArgumentException e) {
      throw new BadInputException("tls.keystore cannot be opened: " + e.getMessage(), e);
    }
  }

  /** Whether a URL is https or on loopback. Keys fetched any other way could be forged. */
  public static boolean isTrustworthy(String url) {
    return OutboundHttp.address(url, "https?")
        .filter(uri -> uri.getScheme().equals("https") || isLoopback(uri.getHost()))
        .isPresent();
  }

  private static Setting url(String key, String meaning) {
    boolean own = key.startsWith("listen");
    return Setting.text(
        key,
        "",
        own ? "an http or https URL" : "an https URL, or an http one on loopback",
        text -> own ? OutboundHttp.address(text, "https?").isPresent() : isTrustworthy(text),
        meaning);
  }

  private static void require(boolean holds, String otherwise) {
    if (!holds) {
      throw new BadInputException(otherwise);
    }
  }
}
