package org.pulsegate.persistence.derivation;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class DerivationCursorTest {
  private final DerivationCursor cursor = new DerivationCursor(1);

  @Test
  void theFloorOfErasedTicksNeverFalls() {
    cursor.seal(30);
    cursor.seal(10);
    cursor.resume(5);
    assertThat(cursor.floorTick()).isEqualTo(30);
  }

  @Test
  void evenATurnThatDerivesNothingChangesTheRevision() {
    DerivationCursor.WakeUp wakeUp = new DerivationCursor.WakeUp(0, 0, null);
    cursor.advance(3, wakeUp, 0);
    long revision = cursor.revision();
    cursor.advance(3, wakeUp, 0);
    assertThat(cursor.revision()).isNotEqualTo(revision);
  }
}
