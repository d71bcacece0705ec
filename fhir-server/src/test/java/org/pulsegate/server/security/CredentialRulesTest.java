package org.pulsegate.server.security;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.nimbusds.jose.JOSEException;
import com.nimbusds.jose.jwk.Curve;
import com.nimbusds.jose.jwk.ECKey;
import com.nimbusds.jose.jwk.gen.ECKeyGenerator;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.persistence.security.CredentialRepository.Credential;

class CredentialRulesTest {

  private static Credential checked(
      String name, String role, String scopes, String patient, String devices, String keys) {
    return CredentialRules.checked(
        new Credential(name, role, scopes, patient, devices, keys, 0, 0));
  }

  @ParameterizedTest
  @ValueSource(strings = {"admin", "pulsegate", "anonymous", "oidc:kim", "two\nlines", ""})
  void aNameThatCouldBeMistakenInTheAuditTrailIsRefused(String name) {
    assertThatThrownBy(() -> checked(name, "clinician", "", "", "", ""))
        .isInstanceOf(BadInputException.class)
        .hasMessageStartingWith("a name has");
  }

  @ParameterizedTest
  @CsvSource({
    "app, '', '', '', needs scopes",
    "app, openid, '', '', is not a scope",
    "app, system/Claim.rs, '', '', is not supported",
    "patient, '', '', '', a patient's id",
    "app, patient/*.rs, '', '', a patient's id",
    "clinician, '', ann, '', a patient's id",
    "agent, '', '', '', names of its devices",
    "agent, '', '', a*b, names of its devices",
    "clinician, '', '', icu-3, names of its devices"
  })
  void fieldsThatDoNotFitTheRoleAreRefused(
      String role, String scopes, String patient, String devices, String reason) {
    assertThatThrownBy(() -> checked("kim", role, scopes, patient, devices, ""))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining(reason);
  }

  @Test
  void theRoleAndTheScopesAreStoredInOneSpelling() {
    Credential stored = checked("kim", "Clinician", " user/Patient.r \n user/Device.r", "", "", "");
    assertThat(stored.role()).isEqualTo("clinician");
    assertThat(stored.scopes()).isEqualTo("user/Patient.r user/Device.r");
  }

  @Test
  void thePrivatePartOfAKeyIsNeverStored() throws JOSEException {
    ECKey key = new ECKeyGenerator(Curve.P_384).keyID("one").generate();
    assertThat(checked("ehr", "app", "system/*.rs", "", "", key.toJSONString()).keys())
        .contains(key.getX().toString())
        .doesNotContain(key.getD().toString());
  }

  @Test
  void keysAreNotTakenFromAUrlInTheClear() {
    assertThatThrownBy(
            () -> checked("ehr", "app", "system/*.rs", "", "", "http://ehr.example.org/keys"))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining("https URL");
  }
}
