package org.pulsegate.server.http.filter;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.pulsegate.server.http.core.LoadClass;

class LoadShedderTest {
  @Test
  void aBodyOfUpTo64KibReservesNoHeap() {
    assertThat(LoadShedder.heapKb(LoadClass.ORDINARY, 65_536, false)).isZero();
    assertThat(LoadShedder.heapKb(LoadClass.ORDINARY, 65_537, false)).isPositive();
  }

  @Test
  void aLargeBodyReserves24TimesItsLength() {
    assertThat(LoadShedder.heapKb(LoadClass.LIVE, 1 << 20, false)).isEqualTo(24 * 1024);
  }

  @Test
  void aBodyOfUnknownLengthCountsAs16Mib() {
    assertThat(LoadShedder.heapKb(LoadClass.ORDINARY, -1, false)).isEqualTo(24 * 16 * 1024);
  }

  @Test
  void aSmallCompressedBodyCountsAsWhatItCouldInflateTo() {
    assertThat(LoadShedder.heapKb(LoadClass.ORDINARY, 1024, true)).isEqualTo(24 * 1032);
  }

  @Test
  void aLargeResponseReserves80Mb() {
    assertThat(LoadShedder.heapKb(LoadClass.LARGE, 0, false)).isEqualTo(80 * 1024);
  }

  @Test
  void aFullBulkheadRefusesUntilARequestLeaves() {
    Bulkhead bulkhead = new Bulkhead(1, 1, Duration.ZERO);
    assertThat(bulkhead.enter(1)).isTrue();
    assertThat(bulkhead.enter(1)).isFalse();
    bulkhead.leave(1);
    assertThat(bulkhead.enter(1)).isTrue();
  }

  @Test
  void aRequestThatNeedsMoreThanTheCapacityRunsAlone() {
    Bulkhead bulkhead = new Bulkhead(10, 1, Duration.ZERO);
    assertThat(bulkhead.enter(99)).isTrue();
    assertThat(bulkhead.enter(1)).isFalse();
  }
}
