package org.pulsegate.server.hl7;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Instant;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.pulsegate.adapters.hl7.CodeMap;
import org.pulsegate.adapters.hl7.Message;
import org.pulsegate.adapters.hl7.Report;
import org.pulsegate.computation.signal.Chunk;
import org.pulsegate.computation.signal.Corrections;

class RemappingPlannerTest {
  private static final CodeMap AS_RATE = map("heart-rate");
  private static final CodeMap AS_SATURATION = map("spo2");

  private final List<String> kept = new ArrayList<>();
  private final List<Chunk> stored = new ArrayList<>();

  private static CodeMap map(String quantity) {
    return new CodeMap(List.of(new CodeMap.Entry("GW", "X", "", quantity, "")));
  }

  private List<Chunk> read(int index, CodeMap map) {
    return Report.read(
            Message.of("MSH|^~\\&|GW||||20260301101500||ORU^R01|1\rOBX||NM|X||" + kept.get(index)),
            ZoneOffset.UTC,
            Instant.parse("2026-03-01T10:15:00Z").plusSeconds(index),
            map)
        .get(0)
        .chunks();
  }

  private void receive(String value) {
    kept.add(value);
    stored.addAll(read(kept.size() - 1, CodeMap.EMPTY));
  }

  /** Gives what stands afterwards, having checked that a second pass would add nothing. */
  private List<String> apply(CodeMap map) {
    pass(map);
    int size = stored.size();
    pass(map);
    assertThat(stored).hasSize(size);
    return Corrections.apply(stored).stream()
        .map(chunk -> chunk.signal().id() + " " + chunk.count(0))
        .toList();
  }

  private void pass(CodeMap map) {
    for (int i = 0; i < kept.size(); i++) {
      int index = i;
      List<Chunk> former =
          Stream.of(CodeMap.UNNAMED, AS_RATE, AS_SATURATION)
              .flatMap(earlier -> read(index, earlier).stream())
              .toList();
      stored.addAll(RemappingPlanner.changes(read(index, map), former, chunk -> stored));
    }
  }

  @Test
  void aNumberHasOneMeaningHoweverOftenTheMapChanges() {
    receive("83");

    assertThat(apply(AS_RATE)).containsExactly("heart-rate 83");
    assertThat(apply(AS_SATURATION)).containsExactly("spo2 83");
    assertThat(apply(CodeMap.EMPTY)).containsExactly("other-numeric 83");
    assertThat(apply(AS_RATE)).containsExactly("heart-rate 83");
  }

  @Test
  void whatTheSenderCorrectedOrWithdrewStaysSo() {
    receive("83");
    receive("93||||||C");
    assertThat(apply(AS_SATURATION)).containsExactly("spo2 93");
    assertThat(apply(AS_RATE)).containsExactly("heart-rate 93");

    kept.add("93||||||W");
    stored.addAll(read(2, AS_RATE));
    assertThat(apply(AS_SATURATION)).isEmpty();
  }

  @Test
  void samplesThatAreGoneDoNotComeBack() {
    receive("83");
    stored.clear();

    assertThat(apply(AS_RATE)).isEmpty();
  }
}
