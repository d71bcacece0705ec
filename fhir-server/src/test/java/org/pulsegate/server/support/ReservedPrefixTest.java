package org.pulsegate.server.support;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import org.pulsegate.adapters.ingest.Ids;
import org.pulsegate.persistence.db.ServerIds;

/** The two modules cannot see each other, so each has its own constant. */
class ReservedPrefixTest {

  @Test
  void clientsAreRefusedThePrefixThatTheServerUses() {
    assertThat(Ids.RESERVED_PREFIX).isEqualTo(ServerIds.PREFIX);
  }
}
