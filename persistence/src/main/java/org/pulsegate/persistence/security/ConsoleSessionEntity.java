package org.pulsegate.persistence.security;

import jakarta.persistence.Entity;
import jakarta.persistence.Id;
import jakarta.persistence.Table;
import org.jspecify.annotations.Nullable;

/** A sign-in link's code, which becomes a session when it is redeemed for a token. */
@Entity
@Table(name = "console_session")
class ConsoleSessionEntity {

  @Id String codeSha256;

  /** Null until the code is redeemed. */
  @Nullable String tokenSha256;

  String credential;
  String parentSha256;
  long untilUs;

  ConsoleSessionEntity() {}

  ConsoleSessionEntity(String codeSha256, String credential, String parentSha256, long untilUs) {
    this.codeSha256 = codeSha256;
    this.credential = credential;
    this.parentSha256 = parentSha256;
    this.untilUs = untilUs;
  }
}
