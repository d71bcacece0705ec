package org.pulsegate.persistence.security;

import jakarta.persistence.Entity;
import jakarta.persistence.Id;
import jakarta.persistence.IdClass;
import jakarta.persistence.Table;
import java.io.Serializable;

/** A client assertion that has been used. It is kept until it expires, to refuse a replay. */
@Entity
@Table(name = "assertion")
@IdClass(UsedAssertionEntity.Key.class)
class UsedAssertionEntity {

  record Key(String credential, String jtiSha256) implements Serializable {}

  @Id String credential;
  @Id String jtiSha256;
  long untilUs;
}
