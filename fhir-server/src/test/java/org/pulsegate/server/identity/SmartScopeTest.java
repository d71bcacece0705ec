package org.pulsegate.server.identity;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The rules are those of SMART App Launch 2, "Scopes and Launch Context". */
class SmartScopeTest {

  private static SmartScope scope(String text) {
    return SmartScope.parse(text).orElseThrow();
  }

  @Test
  void aScopeHasAContextATypeLettersAndAQuery() {
    assertThat(scope("patient/Observation.rs?category=laboratory"))
        .isEqualTo(new SmartScope("patient", "Observation", "rs", "category=laboratory"));
  }

  @ParameterizedTest
  @CsvSource({"read, rs", "write, cud", "*, cruds"})
  void aVersionOneScopeMeansItsVersionTwoLetters(String old, String letters) {
    assertThat(scope("user/Patient." + old).letters()).isEqualTo(letters);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "user/Patient.dus",
        "user/Patient.rr",
        "user/Patient.",
        "user/Patient.x",
        "group/Patient.r",
        "user/Patient.read?active=true"
      })
  void aMalformedScopeIsNoScope(String text) {
    assertThat(SmartScope.parse(text)).isEmpty();
  }

  @Test
  void scopesThatAreNotAboutResourcesAreSkipped() {
    assertThat(SmartScope.all(" openid launch/patient  user/Patient.r offline_access"))
        .containsExactly(scope("user/Patient.r"));
  }

  @Test
  void aScopeAllowsOnlyItsTypeAndLetters() {
    SmartScope scope = scope("user/Patient.r");
    assertThat(scope.allows("Patient", 'r')).isTrue();
    assertThat(scope.allows("Patient", 's')).isFalse();
    assertThat(scope.allows("Device", 'r')).isFalse();
  }

  @ParameterizedTest
  @CsvSource({
    "system/*.cruds, system/Patient.rs, system/Patient.rs",
    "system/Patient.cru, system/*.rs, system/Patient.r",
    "system/Patient.r?a=1, system/Patient.r?b=2, system/Patient.r?a=1&b=2"
  })
  void aClientGetsWhatItAskedForAsFarAsItIsRegistered(
      String asked, String registered, String given) {
    assertThat(scope(asked).within(scope(registered))).contains(scope(given));
  }

  @ParameterizedTest
  @ValueSource(strings = {"user/Patient.rs", "system/Device.rs", "system/Patient.cud"})
  void scopesOfAnotherContextTypeOrLettersHaveNothingInCommon(String other) {
    assertThat(scope("system/Patient.rs").within(scope(other))).isEmpty();
  }
}
