package org.pulsegate.runtime;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class PortsTest {
  /** Linux draws from about 7,000 ports, so by itself it would repeat some 70 of these. */
  @Test
  void noPortIsGivenTwice() throws IOException {
    List<Integer> given = new ArrayList<>();
    for (int i = 0; i < 1000; i++) {
      given.add(Ports.free(0));
    }

    assertThat(given).doesNotHaveDuplicates();
  }

  @Test
  void aPortThatWasGivenCanStillBeAskedForByItsNumber() throws IOException {
    int port = Ports.free(0);

    assertThat(Ports.free(port)).isEqualTo(port);
  }
}
