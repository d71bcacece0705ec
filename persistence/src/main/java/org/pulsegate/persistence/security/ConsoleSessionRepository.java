package org.pulsegate.persistence.security;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.transaction.Transactional;
import java.util.Optional;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.db.Entities;
import org.pulsegate.persistence.db.Sql;

/**
 * The codes of sign-in links, and the sessions that they are redeemed for. Only hashes are kept.
 */
@ApplicationScoped
@Transactional
public class ConsoleSessionRepository {
  private static final long KEPT_AFTER_END_US = 7 * 86_400 * Span.SECOND_US;

  /**
   * A session.
   *
   * @param parentSha256 the hash of the token that asked for its link
   * @param leftUs negative once it has ended
   */
  public record Session(String credential, String parentSha256, long leftUs) {}

  @Inject private Entities entities;
  @Inject private Sql sql;

  public void addCode(String codeSha256, String credential, String parentSha256, long lifeUs) {
    // In SQL, because an HQL delete cannot skip the rows that another node is deleting.
    sql.execute(
        "delete from console_session where code_sha256 in (select code_sha256 from console_session"
            + " where until_us < "
            + Sql.NOW_US
            + " - ? for update skip locked)",
        KEPT_AFTER_END_US);
    entities.insert(
        new ConsoleSessionEntity(codeSha256, credential, parentSha256, sql.nowUs() + lifeUs));
  }

  /**
   * Turns a code into a session. Returns empty if the code has expired or was redeemed before. It
   * is one conditional update, so of two nodes that try at once only one succeeds.
   */
  public Optional<Session> redeem(String codeSha256, String tokenSha256, long lifeUs) {
    int redeemed =
        entities.update(
            "update ConsoleSessionEntity set tokenSha256 = ?1, untilUs = %1$s + ?2 where codeSha256 = ?3 and tokenSha256 is null and untilUs > %1$s"
                .formatted(Entities.NOW_US),
            tokenSha256,
            lifeUs,
            codeSha256);
    return redeemed == 0 ? Optional.empty() : find(tokenSha256);
  }

  /** Plain JDBC, because it runs for every request from the console. */
  public Optional<Session> find(String tokenSha256) {
    return sql
        .query(
            row -> new Session(row.getString(1), row.getString(2), row.getLong(3)),
            "select credential, parent_sha256, until_us - "
                + Sql.NOW_US
                + " from console_session where token_sha256 = ?",
            tokenSha256)
        .stream()
        .findFirst();
  }

  /** Extends a session, unless it has already ended. */
  public void extend(String tokenSha256, long lifeUs) {
    entities.update(
        "update ConsoleSessionEntity set untilUs = %1$s + ?1 where tokenSha256 = ?2 and untilUs > %1$s"
            .formatted(Entities.NOW_US),
        lifeUs,
        tokenSha256);
  }

  /** Ends the session of a token, or all the sessions and codes that the token asked for. */
  public void end(String sha256) {
    // The end is dated a second back, so that a request being checked right now cannot extend it.
    entities.update(
        "update ConsoleSessionEntity set untilUs = least(untilUs, %s - ?1) where tokenSha256 = ?2 or parentSha256 = ?2"
            .formatted(Entities.NOW_US),
        Span.SECOND_US,
        sha256);
  }
}
