package org.pulsegate.server.security;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.pulsegate.server.identity.Role;

class OidcProviderTest {

  private static final String ROLES = "icu-staff = clinician, cn=audit = auditor";

  @Test
  void aUserInTwoGroupsHasTheRoleThatIsListedFirst() {
    assertThat(OidcProvider.role(ROLES, List.of("cn=audit", "icu-staff")))
        .isEqualTo(Role.CLINICIAN);
  }

  @Test
  void aGroupsNameMayHoldAnEqualsSign() {
    assertThat(OidcProvider.role(ROLES, List.of("cn=audit"))).isEqualTo(Role.AUDITOR);
  }

  @Test
  void aGroupThatIsNotListedGivesNoRoleEvenIfItIsNamedLikeOne() {
    assertThat(OidcProvider.role(ROLES, List.of("administrator"))).isEqualTo(Role.APP);
  }
}
