package org.pulsegate.computation.analysis;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.pulsegate.computation.Methods;
import org.pulsegate.computation.signal.Span;

class MemoTest {
  private final Episode episode =
      new Episode((signal, span) -> List.of(), Methods.defaults(), 0, Archive.EMPTY);
  private final List<Span> computed = new ArrayList<>();
  private final Memo<Boolean> memo = episode.memo(1000, computed::add);

  private static Span minute(int index) {
    return new Span(index * 60 * Span.SECOND_US, (index + 1) * 60 * Span.SECOND_US);
  }

  /** Each minute reads itself, and every tenth also reads the first. */
  private void deriveTwoHours() {
    for (int i = 0; i < 120; i++) {
      episode.begin(minute(i), List.of());
      memo.get(minute(i));
      if (i % 10 == 0) {
        memo.get(minute(0));
      }
      episode.end();
    }
    assertThat(computed).hasSize(120);
    computed.clear();
    List.of(0, 1, 88, 106).forEach(index -> memo.get(minute(index)));
  }

  @Test
  void valuesStayUpToTheCapacity() {
    deriveTwoHours();
    assertThat(computed).isEmpty();
  }

  @Test
  void valuesThatAreKeptWhileReadGoAfterHalfAnHourUnread() {
    memo.keptWhileRead();
    deriveTwoHours();
    assertThat(computed).containsExactly(minute(1), minute(88));
  }
}
