package org.pulsegate.system;

import static com.microsoft.playwright.assertions.PlaywrightAssertions.assertThat;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.microsoft.playwright.Locator;
import java.io.IOException;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.ZoneId;
import java.time.temporal.ChronoUnit;
import java.util.List;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Procedure;
import org.junit.jupiter.api.Test;
import org.pulsegate.adapters.ingest.Upload;
import org.pulsegate.adapters.recording.FileFacts;
import org.pulsegate.adapters.recording.Recording;
import org.pulsegate.adapters.simulator.Scenario;
import org.pulsegate.adapters.simulator.Simulator;
import org.pulsegate.computation.signal.Entry;
import org.pulsegate.computation.signal.Event;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.server.fhir.mapping.EntryMapper;
import tools.jackson.databind.JsonNode;

/** A nurse enters, doubts, corrects and withdraws. The browser is in India, the site in UTC. */
class ConsoleEntriesIT extends ConsoleFixture {
  private static String minutesAgo(long minutes) {
    return LocalDateTime.now(ZoneId.of("Asia/Kolkata"))
        .minusMinutes(minutes)
        .truncatedTo(ChronoUnit.MINUTES)
        .toString();
  }

  private static Locator row(String text) {
    return TAB.at("#entries tr", text);
  }

  private static void press(String entry, String button) {
    row(entry).locator("button", new Locator.LocatorOptions().setHasText(button)).click();
  }

  private void openPatient() {
    name(unit, "Nolan");
    TAB.page().setViewportSize(390, 720);
    TAB.open(api, "patient/" + unit);
  }

  private void awaitAlerts(String patient, String... statuses) {
    await()
        .atMost(Api.PATIENCE)
        .untilAsserted(
            () ->
                assertThat(api.all(Observation.class, "code=pressure&patient=" + patient))
                    .map(alert -> alert.getStatus().toCode())
                    .containsExactlyInAnyOrder(statuses));
  }

  private JsonNode entries(String patient) {
    return api.json("GET", "/api/entries/" + patient, "").path("entries");
  }

  @Test
  void aMistypedReadingIsCorrectedAndWithdrawnAndItsAlertsFollow() {
    openPatient();
    TAB.button("Cuff reading").click();
    TAB.answer("systolic", "214", "diastolic", "76");
    awaitAlerts(unit, "preliminary");
    double timeS = entries(unit).path(0).path("time").asDouble();

    TAB.button("Correct an entry").click();
    assertThat(row("214/76")).isInViewport();
    TAB.photograph("entries-list");
    press("214/76", "Correct");
    assertThat(TAB.at("dialog")).containsText("Nolan");
    TAB.photograph("entries-correct");
    TAB.answer("systolic", "124", "mean", "92");
    awaitAlerts(unit, "entered-in-error");
    assertThat(entries(unit).path(0).path("time").asDouble()).isEqualTo(timeS);

    press("124/76 (92)", "Correct");
    TAB.answer("systolic", "70", "diastolic", "40");
    assertThat(TAB.at("dialog .problem")).containsText("must lie between");
    TAB.answer("mean", "");
    awaitAlerts(unit, "entered-in-error", "preliminary");
    press("70/40 mmHg", "Withdraw");
    TAB.answer();
    assertThat(TAB.at("#entries")).containsText("None has been entered");
    awaitAlerts(unit, "entered-in-error", "entered-in-error");
  }

  @Test
  void anUnlikelyPressureOrDateIsAskedAboutAndNothingIsSavedMeanwhile() {
    openPatient();
    TAB.button("Cuff reading").click();
    for (String pressure : List.of("12/8", "400/1", "120/8", "120/118", "290/80")) {
      TAB.answer("systolic", pressure.split("/")[0], "diastolic", pressure.split("/")[1]);
      assertThat(TAB.at(".question")).containsText(pressure + " mmHg is a very unusual pressure");
      TAB.page().keyboard().press("Enter");
      TAB.button("Go back").click();
    }
    TAB.answer("systolic", "124", "diastolic", "76", "time", minutesAgo(365 * 1440));
    assertThat(TAB.at(".question")).containsText("365 days ago");
    TAB.photograph("entries-question");
    assertThat(entries(unit)).isEmpty();
    TAB.button("Save anyway").click();

    press("124/76", "Correct");
    TAB.answer("time", minutesAgo(5));
    assertThat(TAB.at("dialog")).hasCount(0);
    assertThat(entries(unit).path(0).path("time").asLong())
        .isGreaterThan(Instant.now().minusSeconds(600).getEpochSecond());
  }

  @Test
  void aSecondInductionIsAskedAboutAndCanBeWithdrawnOrMadeAnotherEvent() {
    openPatient();
    api.create(
        EntryMapper.of(
            new Entry.Marker(
                Span.micros(Instant.now().minusSeconds(5 * 3600)), Event.INDUCTION, ""),
            unit));
    for (int minutes : List.of(20, 10)) {
      TAB.button("Event").click();
      TAB.answer("code", "induction", "time", minutesAgo(minutes));
      assertThat(TAB.at(".question")).containsText("depth of anesthesia starts again");
      TAB.button("Save anyway").click();
      assertThat(TAB.at("dialog")).hasCount(0);
    }
    assertThat(row("Induction")).hasCount(3);
    TAB.button("Withdraw").first().click();
    TAB.answer();
    assertThat(row("Induction")).hasCount(2);
    TAB.button("Correct").first().click();
    TAB.answer("code", "surgery-end");

    assertThat(row("End of surgery")).hasCount(1);
    assertThat(api.all(Procedure.class, "patient=" + unit))
        .map(one -> one.getCode().getCodingFirstRep().getCode() + " " + one.getStatus().toCode())
        .containsExactlyInAnyOrder(
            "induction completed", "surgery-end completed", "induction entered-in-error");
  }

  @Test
  void anEntryThatAnotherHasChangedMeanwhileIsNotOverwritten() {
    long timeUs = Span.micros(Instant.now().truncatedTo(ChronoUnit.SECONDS));
    String id = api.create(EntryMapper.of(new Entry.Cuff(timeUs, 130, 80, ""), unit));
    openPatient();
    press("130/80", "Correct");
    api.client()
        .update()
        .resource(EntryMapper.of(new Entry.Cuff(timeUs, 135, 80, ""), unit).setId(id))
        .execute();
    TAB.answer("systolic", "120");

    assertThat(TAB.at("dialog .problem")).containsText("changed this entry meanwhile");
    assertThat(entries(unit).path(0).path("systolic").asInt()).isEqualTo(135);
  }

  @Test
  void aSleepStudyIsWithdrawn() {
    openPatient();
    api.ok("POST", "/settings/" + unit, "odi.enabled=true\nodi.mode=single");
    TAB.page().reload();
    TAB.button("Sleep study").click();
    TAB.button("Withdraw the study").click();
    TAB.button("Withdraw").click();

    assertThat(TAB.at(".toast")).containsText("The sleep study is withdrawn");
    assertThat(api.ok("GET", "/settings/" + unit, "")).doesNotContain("odi.mode=", "odi.enabled=");
  }

  @Test
  void theEntriesOfAnImportAreCorrectedAndStaySoWhenItMoves() throws IOException {
    name(unit + "-right", "Right");
    api.ok("POST", "/settings/" + unit + "-right", "alert.pressure=off");
    String device;
    try (Recording recording = new Recording()) {
      new Simulator(Scenario.OPERATION, unit.hashCode())
          .chunks(0, 180).stream()
              .filter(chunk -> chunk.signal() == Signal.PPG || chunk.signal() == Signal.ECG)
              .forEach(recording::add);
      List<Entry> given =
          List.of(
              new Entry.Cuff(40 * Span.SECOND_US, 214, 76, ""),
              new Entry.Marker(90 * Span.SECOND_US, Event.INDUCTION, ""));
      long startUs = Span.micros(Instant.parse("2026-03-06T10:00:00Z"));
      name(unit, "Nolan");
      api.ok("POST", "/settings/" + unit, "alert.pressure=blood-pressure-estimate.systolic > 180");
      device =
          api.ingest()
              .upload(
                  new Upload(
                      unit,
                      "a.hea",
                      startUs,
                      false,
                      true,
                      "",
                      given,
                      "",
                      new FileFacts(null, true, List.of()).device()),
                  recording)
              .get("device");
    }
    awaitAlerts(unit, "final");
    TAB.open(api, "patient/" + unit);
    press("214/76", "Correct");
    TAB.answer("systolic", "124", "time", "2026-03-06T16:30");
    assertThat(TAB.at(".question")).containsText("Check the date");
    TAB.button("Save anyway").click();
    assertThat(TAB.at("dialog .problem")).containsText("after the end of the recording");
    TAB.answer("time", "2026-03-06T15:30:40");
    awaitAlerts(unit, "entered-in-error");
    press("Induction", "Withdraw");
    TAB.answer();
    api.awaitValues(unit, "anesthesia-depth-sum");

    api.ok(
        "POST",
        "/api/devices/" + device + "/associations",
        "{\"patient\":\"" + unit + "-right\",\"correction\":true}");
    assertThat(entries(unit + "-right"))
        .map(one -> one.path("systolic").asInt())
        .containsExactly(124);
    String source = entries(unit + "-right").path(0).path("source").asString();
    String withdrawal = "{\"source\":\"%s\",\"withdraw\":%s}";
    assertThat(
            api.json("POST", "/api/entries/" + unit, withdrawal.formatted(source, true)).toString())
        .contains("is not known");
    assertThat(
            List.of(
                withdrawal.formatted(source + "9", true),
                withdrawal.formatted(source, false),
                withdrawal.formatted(source, "\"x\"")))
        .map(body -> api.send("POST", "/api/entries/" + unit + "-right", body).statusCode())
        .containsExactly(409, 400, 400);
  }
}
