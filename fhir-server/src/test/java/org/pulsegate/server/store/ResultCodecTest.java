package org.pulsegate.server.store;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.math.BigDecimal;
import java.util.List;
import java.util.Map;
import org.hl7.fhir.r4.model.Provenance;
import org.junit.jupiter.api.Test;
import org.pulsegate.computation.signal.Absence;
import org.pulsegate.computation.signal.DeviceCode;
import org.pulsegate.computation.signal.Part;
import org.pulsegate.computation.signal.Quantity;
import org.pulsegate.computation.signal.Result;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.search.StoredResource;
import org.pulsegate.server.fhir.mapping.ResultContext;
import org.pulsegate.server.fhir.mapping.ResultMapper;

/** The format is "Stored results" in docs/formats.md; the Provenance is that of docs/api.md. */
class ResultCodecTest {
  private static final ResultContext CONTEXT =
      new ResultContext(4, "p1", "pg-bed1", 60_000_000, true, false);
  private static final Span TICK = new Span(0, 10_000_000);
  private static final Result SATURATION =
      new Result(
          Quantity.SPO2,
          TICK,
          "m",
          2,
          "a=1",
          false,
          new BigDecimal("98.0"),
          Map.of(),
          null,
          List.of("A note."),
          List.of(new Result.Input(Signal.SPO2, TICK)),
          List.of("Observation/c/_history/1"),
          DeviceCode.of("x", "7", "Seven", "%"),
          "left hand");

  @Test
  void aResultStartsWithItsFormatWhichTellsItFromFhir() {
    String body = ResultCodec.write(CONTEXT, SATURATION);

    assertThat(body).startsWith("{\"format\":1,");
    assertThat(ResultCodec.isOne(body)).isTrue();
    assertThat(ResultCodec.isOne("{\"resourceType\":\"Observation\",\"format\":1}")).isFalse();
  }

  @Test
  void aValueComesBackWithItsPrecisionAndAllItWasMadeFrom() {
    assertThat(ResultCodec.read(ResultCodec.write(CONTEXT, SATURATION)))
        .isEqualTo(new ResultMapper(CONTEXT, SATURATION));
  }

  @Test
  void anAbsenceComesBackWithItsReasonAndParts() {
    Result absent =
        new Result(
            Quantity.BLOOD_PRESSURE,
            TICK,
            "m",
            1,
            "",
            true,
            null,
            Map.of(Part.MEAN, new BigDecimal("80.50")),
            Absence.poorSignal("Noise."),
            List.of(),
            List.of(),
            List.of(),
            null);

    assertThat(ResultCodec.read(ResultCodec.write(CONTEXT, absent)))
        .isEqualTo(new ResultMapper(CONTEXT, absent));
  }

  @Test
  void aLaterFormatIsRefusedRatherThanMisread() {
    assertThatThrownBy(() -> ResultCodec.read("{\"format\":3}")).hasMessageContaining("format 3");
  }

  @Test
  void anEncounterMakesItFormatTwoAndLeavesItTheSameResult() {
    ResultMapper labelled = new ResultMapper(CONTEXT, SATURATION, "pg-visit-1");
    String body = ResultCodec.write(labelled);
    assertThat(body).startsWith("{\"format\":2,").contains("\"patient\":\"p1\",\"device\":");
    assertThat(ResultCodec.read(body)).isEqualTo(labelled);
    assertThat(ResultCodec.isSameResult(ResultCodec.write(CONTEXT, SATURATION), body)).isTrue();
    assertThat(ResultCodec.isSameResult(body, ResultCodec.write(CONTEXT, SATURATION))).isTrue();
    assertThat(ResultCodec.isSameResult(body.replace("98.0", "97.0"), body)).isFalse();
  }

  @Test
  void oneRowGivesTheProvenanceOfItsOwnVersion() {
    StoredResource row =
        new StoredResource("pg-4-0-a", 3, 0, "amended", ResultCodec.write(CONTEXT, SATURATION));

    Provenance provenance = (Provenance) ResourceReader.render("Provenance", row);

    assertThat(provenance.getTargetFirstRep().getReference())
        .isEqualTo("Observation/pg-4-0-a/_history/3");
    assertThat(provenance.getEntityFirstRep().getWhat().getIdentifier().getValue())
        .isEqualTo("pg-bed1/spo2/1970-01-01T00:01:00Z/1970-01-01T00:01:10Z");
  }
}
