package org.pulsegate.server.security;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import org.pulsegate.computation.signal.Sha256;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.security.ConsoleSessionRepository;
import org.pulsegate.server.config.NodeConfig;
import org.pulsegate.server.identity.Caller;
import org.pulsegate.server.support.RequestException;

/**
 * Sign-in links, and the console's sessions that they begin. A session has the name and the rights
 * of whoever asked for its link, and lasts no longer than they do.
 */
@ApplicationScoped
public class ConsoleSessionService {
  public static final int LINK_MINUTES = 10;

  private static final String TOKEN_PREFIX = "session-";
  private static final long IDLE_US = 12 * 3600 * Span.SECOND_US;

  /** A screen polls every second, so a session is extended only this often. */
  private static final long EXTENDED_EVERY_US = 300 * Span.SECOND_US;

  /** The token is given out once, and is not kept. */
  public record Begun(String token, Caller caller) {}

  @Inject private NodeConfig node;
  @Inject private ConsoleSessionRepository sessions;
  @Inject private CredentialCache cache;

  static boolean isToken(String token) {
    return token.startsWith(TOKEN_PREFIX);
  }

  /**
   * If this node's admin.token has changed, ends the sessions and links that the old one asked for.
   */
  public void start() {
    Path hashFile = node.dataFolder().resolve("admin.sha256");
    String current = node.adminTokenSha256();
    try {
      String last = Files.exists(hashFile) ? Files.readString(hashFile) : "";
      if (!last.equals(current)) {
        sessions.end(last);
        Files.writeString(hashFile, current);
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /**
   * Makes the code of a sign-in link. A token that expires cannot ask for one, because the session
   * would outlast it.
   */
  public String newCode(Caller caller, String token) {
    String sha256 = Sha256.hex(token);
    if (!sha256.equals(node.adminTokenSha256())
        && cache.find(sha256).filter(holder -> holder.scopes().isEmpty()).isEmpty()) {
      throw RequestException.forbidden(
          "a link is made with admin.token, or with a credential's own token");
    }
    String code = CredentialService.newToken();
    sessions.addCode(Sha256.hex(code), caller.name(), sha256, LINK_MINUTES * 60 * Span.SECOND_US);
    return code;
  }

  public Optional<Begun> redeem(String code, String address) {
    String token = TOKEN_PREFIX + CredentialService.newToken();
    return sessions
        .redeem(Sha256.hex(code), Sha256.hex(token), IDLE_US)
        .flatMap(session -> owner(session, address))
        .map(caller -> new Begun(token, caller));
  }

  /** Returns empty for an unknown token, and throws a 401 for a session that has ended. */
  Optional<Caller> caller(String token, String address) {
    String sha256 = Sha256.hex(token);
    return sessions
        .find(sha256)
        .map(
            session -> {
              Caller caller =
                  owner(session, address)
                      .filter(owner -> session.leftUs() > 0)
                      .orElseThrow(
                          () -> new RequestException(401, "login", "This session has ended."));
              if (session.leftUs() < IDLE_US - EXTENDED_EVERY_US) {
                sessions.extend(sha256, IDLE_US);
              }
              return caller;
            });
  }

  /** Ends a session. It does nothing for any other kind of token. */
  public void end(String token) {
    if (isToken(token)) {
      sessions.end(Sha256.hex(token));
    }
  }

  private Optional<Caller> owner(ConsoleSessionRepository.Session session, String address) {
    return session.credential().equals(Caller.FIRST_ADMINISTRATOR)
        ? Optional.of(CredentialService.firstAdministrator(address))
        : cache
            .find(session.parentSha256())
            .map(
                holder ->
                    CredentialService.caller(
                        holder.credential(), holder.credential().scopes(), address));
  }
}
