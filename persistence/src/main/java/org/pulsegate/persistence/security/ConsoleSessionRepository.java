package org.pulsegate.persistence.security;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.transaction.Transactional;
import java.util.Optional;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.db.Sql;

/**
 * The codes of sign-in links, and the sessions that they are redeemed for. Only hashes are kept.
 */
@ApplicationScoped
@Transactional
public class ConsoleSessionRepository {
  private static final long KEPT_AFTER_END_US = 7 * 86_400 * Span.SECOND_US;
  private static final String COLUMNS = "credential, parent_sha256, until_us - " + Sql.NOW_US;

  /**
   * A session.
   *
   * @param parentSha256 of the token that asked for its link
   * @param leftUs negative once it has ended
   */
  public record Session(String credential, String parentSha256, long leftUs) {}

  @Inject private Sql sql;

  public void addCode(String codeSha256, String credential, String parentSha256, long lifeUs) {
    sql.execute(
        "delete from console_session where code_sha256 in (select code_sha256 from console_session"
            + " where until_us < "
            + Sql.NOW_US
            + " - ? for update skip locked)",
        KEPT_AFTER_END_US);
    sql.execute(
        "insert into console_session values (?, null, ?, ?, " + Sql.NOW_US + " + ?)",
        codeSha256,
        credential,
        parentSha256,
        lifeUs);
  }

  /** Empty for a code that has expired, or has been redeemed on any node. */
  public Optional<Session> redeem(String codeSha256, String tokenSha256, long lifeUs) {
    return one(
        "update console_session set token_sha256 = ?, until_us = %1$s + ? where code_sha256 = ? and token_sha256 is null and until_us > %1$s returning %2$s"
            .formatted(Sql.NOW_US, COLUMNS),
        tokenSha256,
        lifeUs,
        codeSha256);
  }

  public Optional<Session> find(String tokenSha256) {
    return one("select " + COLUMNS + " from console_session where token_sha256 = ?", tokenSha256);
  }

  /** One that has ended stays so. */
  public void extend(String tokenSha256, long lifeUs) {
    sql.execute(
        "update console_session set until_us = %1$s + ? where token_sha256 = ? and until_us > %1$s"
            .formatted(Sql.NOW_US),
        lifeUs,
        tokenSha256);
  }

  /** Ends the session of a token, or all the sessions and codes that it is the parent of. */
  public void end(String sha256) {
    // A second back, so that no request which is being checked just now can extend it.
    sql.execute(
        "update console_session set until_us = least(until_us, "
            + Sql.NOW_US
            + " - ?) where ? in (token_sha256, parent_sha256)",
        Span.SECOND_US,
        sha256);
  }

  private Optional<Session> one(String text, Object... values) {
    return sql
        .query(row -> new Session(row.getString(1), row.getString(2), row.getLong(3)), text, values)
        .stream()
        .findFirst();
  }
}
