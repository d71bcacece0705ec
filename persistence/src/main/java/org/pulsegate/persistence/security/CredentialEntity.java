package org.pulsegate.persistence.security;

import jakarta.persistence.Column;
import jakarta.persistence.Entity;
import jakarta.persistence.Id;
import jakarta.persistence.Table;
import org.jspecify.annotations.Nullable;

/** A person, system or agent that may sign in. A revoked one keeps its row, and so its name. */
@Entity
@Table(name = "credential")
class CredentialEntity {

  @Id String name;
  String role;
  String scopes;
  String patientId;
  String devices;

  @Column(name = "keys")
  String publicKeys;

  @Nullable String tokenSha256;
  long createdUs;
  long revokedUs;

  CredentialRepository.Credential toCredential() {
    return new CredentialRepository.Credential(
        name, role, scopes, patientId, devices, publicKeys, createdUs, revokedUs);
  }
}
