package org.pulsegate.persistence.security;

import jakarta.persistence.Entity;
import jakarta.persistence.Id;
import jakarta.persistence.Table;

/** A short-lived token that was issued to a SMART client. */
@Entity
@Table(name = "access_token")
class AccessTokenEntity {

  @Id String sha256;
  String credential;
  String scopes;
  long untilUs;

  AccessTokenEntity() {}

  AccessTokenEntity(String sha256, String credential, String scopes, long untilUs) {
    this.sha256 = sha256;
    this.credential = credential;
    this.scopes = scopes;
    this.untilUs = untilUs;
  }
}
