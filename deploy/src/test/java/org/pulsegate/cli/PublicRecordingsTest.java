package org.pulsegate.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.pulsegate.computation.recovery.Spectrum;
import org.pulsegate.computation.signal.Code;
import org.pulsegate.computation.signal.Part;
import org.pulsegate.computation.signal.Quantity;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.StandardCodes;
import org.pulsegate.computation.signal.Unit;

/** Real signals, against references made by other people and other programs. */
@Tag("slow")
class PublicRecordingsTest {
  @Test
  void t90NadirAndMeanAreThoseOfTheReferenceTables() throws IOException {
    for (String folder : List.of("ucddb", "sasa", "consumer")) {
      List<String[]> table =
          Files.readAllLines(Run.shared("data/" + folder + "/reference.csv")).stream()
              .map(line -> line.split(",", -1))
              .toList();
      List<String> header = List.of(table.get(0));
      // The longest files hold more than one study, and the reference treats each file as one.
      for (String[] row : table.subList(1, Math.min(4, table.size()))) {
        Run run =
            Run.of(
                "analyze --format csv --set odi.gap-min=150",
                Run.shared("data/" + folder + "/" + row[0]));

        assertThat(run.last("t90"))
            .as(row[0])
            .isCloseTo(Double.parseDouble(row[header.indexOf("plain_t90_pct")]), within(0.02));
        assertThat(run.last("t90.nadir"))
            .as(row[0])
            .isCloseTo(Double.parseDouble(row[header.indexOf("plain_nadir")]), within(0.11));
        assertThat(run.last("odi3.valid-time"))
            .as(row[0])
            .isCloseTo(Double.parseDouble(row[header.indexOf("valid_h")]), within(0.006));
      }
    }
  }

  @Test
  void aCleanEcgHasTheCardiologistsNumberOfBeats() {
    assertThat(
            Run.of("analyze --format csv --beats", Run.shared("data/mitdb/100.hea"))
                .rows("ecg-beat"))
        .hasSizeBetween(2272, 2273);
  }

  @Test
  void ratesAgreeWithTheBedsideMonitors() throws IOException {
    Run run = Run.of("analyze --format csv", Run.shared("data/bidmc/bidmc_11_Signals.csv.gz"));
    double monitor =
        Files.readAllLines(Run.shared("data/bidmc/bidmc_11_Numerics.csv")).stream()
            .skip(1)
            .mapToDouble(line -> Double.parseDouble(line.split(",")[1]))
            .average()
            .orElseThrow();

    for (String quantity : List.of("heart-rate", "pulse-rate")) {
      assertThat(
              run.rows(quantity).stream()
                  .limit(8)
                  .mapToDouble(Run.Row::value)
                  .average()
                  .orElseThrow())
          .isCloseTo(monitor, within(1.0));
    }
  }

  @Test
  void theSpectrumIsThatOfTheReferenceLibrary() throws IOException {
    double[] intervalsMs =
        Stream.of(Files.readString(Run.shared("data/hrv/real_rri.txt")).strip().split("\\s+"))
            .mapToDouble(Double::parseDouble)
            .filter(ms -> ms > 0)
            .toArray();
    double[] timesS = Arrays.stream(intervalsMs).map(ms -> ms / 1000).toArray();
    Arrays.parallelPrefix(timesS, Double::sum);

    Spectrum spectrum = new Spectrum(timesS, intervalsMs);

    assertThat(spectrum.power(Spectrum.Band.LF)).isCloseTo(1343.50, within(0.02));
    assertThat(spectrum.power(Spectrum.Band.HF)).isCloseTo(1414.88, within(0.02));
  }

  @Test
  void everyStandardCodeIsInTheCodeSheetUnderItsName() throws IOException {
    String sheet =
        Files.readString(Run.shared("fhir/codes.md")).replace("**", "").replace(" | MDC_", " MDC_")
            // The sheet has no end-tidal CO2. These are the codes of the German Medical Informatics
            // Initiative's ICU profile for it, and a Mindray gateway's name for the second.
            + " 19891-1 Carbon dioxide [Partial pressure] in Exhaled gas --at end expiration;"
            + " 151708 MDC_CONC_AWAY_CO2_ET;";
    List<Code> codes = new ArrayList<>();
    Stream.of(Quantity.values()).map(StandardCodes::of).forEach(codes::addAll);
    Stream.of(Signal.values()).map(StandardCodes::of).forEach(codes::addAll);
    Stream.of(Unit.values()).map(StandardCodes::of).forEach(codes::addAll);
    for (StandardCodes.Origin origin : StandardCodes.Origin.values()) {
      codes.addAll(StandardCodes.of(origin));
      Stream.of(Part.values()).forEach(part -> codes.addAll(StandardCodes.of(origin, part)));
    }

    assertThat(codes)
        .isNotEmpty()
        .filteredOn(
            code ->
                Stream.of(" ", ",", ";")
                    .noneMatch(end -> sheet.contains(code.code() + " " + code.display() + end)))
        .isEmpty();
  }
}
