package org.pulsegate.system;

import static com.microsoft.playwright.assertions.PlaywrightAssertions.assertThat;

import com.microsoft.playwright.Locator;
import com.microsoft.playwright.Page;
import com.microsoft.playwright.options.SelectOption;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.IntStream;
import org.hl7.fhir.r4.model.Observation;
import org.junit.jupiter.api.Test;
import org.pulsegate.computation.signal.Channel;
import org.pulsegate.computation.signal.Chunk;
import org.pulsegate.computation.signal.Signal;

/** A patient on three devices, on the ward's page, on their own, and in their printed summary. */
class ConsoleStayIT extends ConsoleFixture {
  private static Chunk wave(Signal signal, int second, DoubleUnaryOperator ofPhase) {
    return new Chunk(
        new Channel(signal, 100, 1000, 0),
        0,
        100L * second,
        IntStream.range(0, 100)
            .map(i -> (int) (1000 * ofPhase.applyAsDouble(i / 100.0)))
            .toArray());
  }

  private static double bump(double phase, double at, double width) {
    return Math.exp(-Math.pow((phase - at) / width, 2));
  }

  private void event(String patient, String event, int agoS) {
    api.ok(
        "POST",
        "/fhir/Procedure",
        """
        {"resourceType":"Procedure","status":"completed","subject":{"reference":"Patient/%s"},"performedDateTime":"%s",
         "code":{"coding":[{"system":"urn:pulsegate:event","code":"%s"}]}}
        """
            .formatted(
                patient, Instant.now().minusSeconds(agoS).truncatedTo(ChronoUnit.SECONDS), event));
  }

  @Test
  void theWholeStayIsShownWithWhatIsMissingAndItsSummaryPrints() throws IOException {
    LiveDevice earlier = new LiveDevice(Instant.now().minus(9, ChronoUnit.DAYS).toString());
    String patient = earlier.patient("a");
    earlier.send(earlier.spo2("a", 0, 120, 91), earlier.spo2(null, 120, 1, 91));
    name(patient, Chromium.MARKUP);
    event(patient, "induction", 200);
    live(
        "1",
        patient,
        300,
        second ->
            List.of(
                wave(Signal.ECG, second, phase -> bump(phase, 0.1, 0.015)),
                reading(Signal.HEART_RATE, second, 60)));
    live(
        "2",
        patient,
        290,
        second ->
            List.of(
                reading(Signal.ABP_SYSTOLIC, second, 110),
                reading(Signal.ABP_DIASTOLIC, second, 50),
                reading(Signal.ABP_MEAN, second, second / 60 == 2 ? 62 : 74)));

    TAB.open(api, "patient/" + patient);
    Locator pressure = TAB.at(".needs [data-quantity=blood-pressure-estimate]");
    assertThat(pressure).containsText("Needs a pleth wave");
    assertThat(TAB.at(".needs [data-quantity=recovery]")).containsText("Record the end of surgery");
    live(
        "2",
        patient,
        280,
        second ->
            List.of(
                wave(
                    Signal.PPG,
                    second,
                    phase -> bump(phase, 0.4, 0.12) + 0.35 * bump(phase, 0.7, 0.15)),
                reading(Signal.SPO2, second, 96)));
    api.awaitFirst(patient, "blood-pressure-estimate");
    TAB.page().reload();
    assertThat(pressure).containsText("Take a cuff reading.");
    assertThat(TAB.at(".lane .on-device")).hasCount(3);
    assertThat(TAB.at(".lane .in-bed")).hasText(new String[] {unit + " 1", unit + " 2"});
    assertThat(TAB.at(".stay-events")).containsText("Induction of anesthesia");
    TAB.photograph("whole-stay");

    api.ok(
        "POST",
        "/fhir/Observation",
        FhirFixture.CUFF
            .replace(FhirFixture.DEVICE.patient("b"), patient)
            .replace(
                "2020-01-01T10:00:00+01:00",
                Instant.now().minusSeconds(150).truncatedTo(ChronoUnit.SECONDS).toString()));
    api.awaitAll(
        Observation.class,
        "code=blood-pressure-estimate&data-absent-reason:missing=true&patient=" + patient);
    Page summary = TAB.page().waitForPopup(() -> TAB.button("Case summary").click());
    assertThat(summary.locator("h1")).hasText(Chromium.MARKUP);
    assertThat(summary.locator("header")).containsText("Preliminary");
    assertThat(summary.locator("header")).hasCSS("border-bottom-style", "solid");
    assertThat(
            summary
                .locator(".list tr", new Page.LocatorOptions().setHasText("Below 65"))
                .locator("td")
                .nth(2))
        .hasText("1.0");
    summary.pdf(
        new Page.PdfOptions()
            .setFormat("A4")
            .setPath(Path.of("target/screenshots/case-summary.pdf")));
    summary.close();

    TAB.at(".stay select").selectOption(new SelectOption().setIndex(1));
    assertThat(TAB.at(".lane .on-device")).hasCount(1);
    assertThat(TAB.at(".needs h3")).hasText("Missing when monitoring ended");

    assertOneTileHasAllDevices();
  }

  /** The ECG is on a device that names another bed, and the estimate rests on it too. */
  private void assertOneTileHasAllDevices() {
    TAB.page().navigate(api.root() + "/#/ward?unit=" + unit);
    assertThat(TAB.at(".tile")).hasCount(1);
    assertThat(TAB.at(".tile .bed")).hasText(unit + " 2");
    for (String label : List.of("Heart rate", "SpO₂", "MAP", "Pressure")) {
      assertThat(TAB.at(".tile .value:not(.stale)[data-key='" + label + "']")).hasCount(1);
    }
  }
}
