package org.pulsegate.persistence.security;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.transaction.Transactional;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.pulsegate.persistence.db.Entities;
import org.pulsegate.persistence.db.Sql;

/** Credentials, access tokens and used assertions. Only a token's hash is stored. */
@ApplicationScoped
@Transactional
public class CredentialRepository {
  private static final String COLUMNS =
      "name, role, c.scopes, patient_id, devices, keys, created_us, revoked_us";

  /**
   * A credential. A field that does not apply is empty.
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

  /**
   * Who holds a token. The scopes are those of an access token, and are empty for the credential's
   * own token.
   */
  public record Holder(Credential credential, String scopes) {}

  @Inject private Entities entities;
  @Inject private Sql sql;

  /** Adds a credential. Returns false if the name is taken, even by a revoked credential. */
  public boolean add(Credential credential, @Nullable String tokenSha256) {
    return entities.update(
            """
            insert into CredentialEntity (name, role, scopes, patientId, devices, publicKeys, tokenSha256, createdUs)
            values (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8) on conflict (name) do nothing
            """,
            credential.name(),
            credential.role(),
            credential.scopes(),
            credential.patientId(),
            credential.devices(),
            credential.keys(),
            tokenSha256,
            sql.nowUs())
        > 0;
  }

  /** Returns false if no credential of that name is in force. */
  public boolean revoke(String name) {
    return entities.update(
            "update CredentialEntity set revokedUs = ?1 where name = ?2 and revokedUs = 0",
            sql.nowUs(),
            name)
        > 0;
  }

  /** Plain JDBC, like {@link #holder}: it is part of checking a request's token. */
  public long countRevoked() {
    return sql.query(row -> row.getLong(1), "select count(*) from credential where revoked_us > 0")
        .get(0);
  }

  public List<Credential> all() {
    return entities
        .list(CredentialEntity.class, Integer.MAX_VALUE, "from CredentialEntity order by name")
        .stream()
        .map(CredentialEntity::toCredential)
        .toList();
  }

  public Optional<Credential> inForce(String name) {
    return entities
        .find(CredentialEntity.class, name)
        .filter(found -> found.revokedUs == 0)
        .map(CredentialEntity::toCredential);
  }

  /**
   * Finds the holder of a token that is in force. Plain JDBC, because it runs for every request
   * with an access token.
   */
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

  /**
   * Whether a token was issued and its row is still kept. Plain JDBC, because it runs for every
   * wrong token.
   */
  public boolean wasIssued(String tokenSha256) {
    return !sql.query(
            row -> true,
            "select 1 from credential where token_sha256 = ? union all select 1 from access_token"
                + " where sha256 = ?",
            tokenSha256,
            tokenSha256)
        .isEmpty();
  }

  /** Marks an assertion as used. Returns false if it has been used before, on any node. */
  public boolean useAssertion(String name, String jtiSha256, long untilUs) {
    deleteExpired("assertion");
    return entities.update(
            "insert into UsedAssertionEntity (credential, jtiSha256, untilUs) values (?1, ?2, ?3)"
                + " on conflict do nothing",
            name,
            jtiSha256,
            untilUs)
        > 0;
  }

  /** Stores an access token of a SMART client. */
  public void addAccessToken(String name, String tokenSha256, String scopes, long lifeUs) {
    deleteExpired("access_token");
    entities.insert(new AccessTokenEntity(tokenSha256, name, scopes, sql.nowUs() + lifeUs));
  }

  /** In SQL, because an HQL delete cannot skip the rows that another node is deleting. */
  private void deleteExpired(String table) {
    sql.execute(
        "delete from %1$s where ctid in (select ctid from %1$s where until_us < %2$s for update skip locked)"
            .formatted(table, Sql.NOW_US));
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
