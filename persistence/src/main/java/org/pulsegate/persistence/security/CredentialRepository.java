package org.pulsegate.persistence.security;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.transaction.Transactional;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.pulsegate.persistence.db.Sql;

/** Who may come in. Of a token only its hash is kept. */
@ApplicationScoped
@Transactional
public class CredentialRepository {
  private static final String COLUMNS =
      "name, role, c.scopes, patient_id, devices, keys, created_us, revoked_us";

  /**
   * What does not apply is empty.
   *
   * @param keys a SMART client's public keys as a JWK Set, or the URL of one
   * @param revokedUs 0 while it is in force
   */
  public record Credential(
      String name,
      String role,
      String scopes,
      String patientId,
      String devices,
      String keys,
      long createdUs,
      long revokedUs) {}

  /** The scopes are those of an access token; empty for the credential's own token. */
  public record Holder(Credential credential, String scopes) {}

  @Inject private Sql sql;

  /** False if the name has been used. */
  public boolean add(Credential made, @Nullable String tokenSha256) {
    return !sql.query(
            row -> true,
            "insert into credential values (?, ?, ?, ?, ?, ?, cast(? as text), "
                + Sql.NOW_US
                + ") on conflict (name) do nothing returning 1",
            made.name(),
            made.role(),
            made.scopes(),
            made.patientId(),
            made.devices(),
            made.keys(),
            tokenSha256)
        .isEmpty();
  }

  /** False if there is none in force. */
  public boolean revoke(String name) {
    return !sql.query(
            row -> true,
            "update credential set revoked_us = "
                + Sql.NOW_US
                + " where name = ? and revoked_us = 0 returning 1",
            name)
        .isEmpty();
  }

  public long countRevoked() {
    return sql.query(row -> row.getLong(1), "select count(*) from credential where revoked_us > 0")
        .get(0);
  }

  public List<Credential> all() {
    return sql.query(
        CredentialRepository::read, "select " + COLUMNS + " from credential c order by name");
  }

  public Optional<Credential> inForce(String name) {
    return sql
        .query(
            CredentialRepository::read,
            "select " + COLUMNS + " from credential c where name = ? and revoked_us = 0",
            name)
        .stream()
        .findFirst();
  }

  /** Whose a token is, if it is in force. */
  public Optional<Holder> holder(String tokenSha256) {
    return sql
        .query(
            row -> new Holder(read(row), row.getString(9)),
            """
            select %1$s, '' from credential c where token_sha256 = ? and revoked_us = 0 union all
            select %1$s, t.scopes from access_token t join credential c on name = credential where sha256 = ? and revoked_us = 0 and until_us > %2$s
            """
                .formatted(COLUMNS, Sql.NOW_US),
            tokenSha256,
            tokenSha256)
        .stream()
        .findFirst();
  }

  /** Whether a token was ever given out, as far as is still known. */
  public boolean wasIssued(String tokenSha256) {
    return !sql.query(
            row -> true,
            "select 1 from credential where token_sha256 = ? union all select 1 from access_token"
                + " where sha256 = ?",
            tokenSha256,
            tokenSha256)
        .isEmpty();
  }

  /** False if the assertion has been used before, on any node. */
  public boolean spend(String name, String jtiSha256, long untilUs) {
    sql.execute(
        "delete from assertion where ctid in (select ctid from assertion where until_us < "
            + Sql.NOW_US
            + " for update skip locked)");
    return !sql.query(
            row -> true,
            "insert into assertion values (?, ?, ?) on conflict do nothing returning 1",
            name,
            jtiSha256,
            untilUs)
        .isEmpty();
  }

  public void grant(String name, String tokenSha256, String scopes, long lifeUs) {
    sql.execute(
        "delete from access_token where sha256 in (select sha256 from access_token where until_us <"
            + " "
            + Sql.NOW_US
            + " for update skip locked)");
    sql.execute(
        "insert into access_token values (?, ?, ?, " + Sql.NOW_US + " + ?)",
        tokenSha256,
        name,
        scopes,
        lifeUs);
  }

  private static Credential read(ResultSet row) throws SQLException {
    return new Credential(
        row.getString(1),
        row.getString(2),
        row.getString(3),
        row.getString(4),
        row.getString(5),
        row.getString(6),
        row.getLong(7),
        row.getLong(8));
  }
}
