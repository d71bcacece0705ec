package org.pulsegate.server.derivation;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class WorkerPoolTest {
  @Test
  void aCheckThatFailsHoldsUpNoOther() {
    List<Integer> checked = new ArrayList<>();
    WorkerPool.checkEach(
        List.of(1, 2, 3),
        one -> {
          if (one == 2) {
            throw new IllegalStateException("broken");
          }
          checked.add(one);
        });
    assertThat(checked).containsExactly(1, 3);
  }
}
