package org.pulsegate.system;

import static com.microsoft.playwright.assertions.PlaywrightAssertions.assertThat;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.microsoft.playwright.Locator;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.format.DateTimeFormatter;
import java.time.temporal.ChronoUnit;
import java.util.function.IntFunction;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.hl7.fhir.r4.model.Observation;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.pulsegate.computation.signal.Entry;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.server.fhir.mapping.EntryMapper;
import tools.jackson.databind.JsonNode;

/** What is shown before data are given a patient or a time. The browser is in India. */
class ConsolePreviewsIT extends ConsoleFixture {
  @TempDir Path folder;

  private static Locator fact(String name) {
    return TAB.at(".question dt:text-is(\"" + name + "\") + dd").first();
  }

  private JsonNode stays() {
    return api.json("GET", "/api/patients/" + unit, "").path("stays");
  }

  private int withdrawn(String patient, String query) {
    return api.all(Observation.class, "status=entered-in-error&patient=" + patient + query).size();
  }

  /** Ten minutes of SpO2, whose times a function gives by the second. */
  private void chooseFile(String heading, IntFunction<String> time) throws IOException {
    Path file =
        Files.writeString(
            folder.resolve("night.csv"),
            IntStream.range(0, 600)
                .mapToObj(second -> time.apply(second) + "," + (94 + second / 200))
                .collect(Collectors.joining("\n", heading + ",SpO2\n", "\n")));
    Files.setLastModifiedTime(file, FileTime.from(Instant.parse("2026-03-07T06:00:00Z")));
    name(unit, "Nolan");
    TAB.open(api, "devices");
    TAB.at("[name=file]").setInputFiles(file);
    TAB.pick(".card", unit);
  }

  @Test
  void aCorrectionShowsWhoLosesAndGainsWhatAndMovesJustThat() throws IOException {
    LiveDevice device = new LiveDevice("2026-03-07T10:00:00Z");
    String loser = device.patient("a");
    device.send(
        device.spo2("a", 0, 70, 97),
        device.spo2("a", 70, 30, 85),
        device.spo2("a", 100, 200, 97),
        device.spo2(null, 300, 5, 97));
    device.awaitSpo2("a", 97.0, 91.0, 97.0, 97.0, 97.0);
    name(loser, "Lyons");
    name(device.patient("b"), Chromium.MARKUP);
    api.create(
        EntryMapper.of(
            new Entry.Cuff(Span.micros(device.start.plusSeconds(90)), 120, 80, ""), loser));
    TAB.page().setViewportSize(390, 720);
    TAB.open(api, "devices/" + device.source.deviceId());
    TAB.at("tr", "Lyons").locator("button").click();
    TAB.pick("dialog", device.patient("b"));
    TAB.answer("start", "2026-03-07T15:31", "end", "2026-03-07T15:33", "reason", "wrong bed");

    assertThat(fact("Taken from")).hasText("Lyons ID " + loser);
    assertThat(fact("Given to")).hasText(Chromium.MARKUP + " ID " + device.patient("b"));
    assertThat(fact("From")).containsText(Pattern.compile("7 Mar 2026.*15:31:00 UTC\\+05:30"));
    assertThat(fact("Site's time")).containsText(Pattern.compile("10:01:00 UTC to .*10:03:00 UTC"));
    // The two minutes' means, and the desaturation in them.
    assertThat(TAB.at(".question")).containsText("3 results and 1 alert of this time");
    assertThat(TAB.at(".question")).containsText("Not moving: 1 cuff reading or event");
    TAB.photograph("preview-correction");
    String later = TAB.at(".question .caution", "later result").textContent().split(" ")[0];
    TAB.button("Go back").click();
    assertThat(api.json("GET", "/api/devices/" + device.source.deviceId(), "").path("assignments"))
        .isEmpty();

    TAB.answer();
    TAB.button("Confirm").click();
    api.awaitValues(device.patient("b"), "spo2", 91.0, 97.0);
    await().atMost(Api.PATIENCE).until(() -> withdrawn(loser, "&category=alert") == 1);
    assertThat(withdrawn(loser, "&code=urn:pulsegate:quantity|spo2")).isEqualTo(4);
    assertThat(withdrawn(loser, "")).isBetween(3 + 1 + 2, 3 + 1 + Integer.parseInt(later));
  }

  @Test
  void aHandoverShowsWhoLosesTheDeviceAndAPreviewRefusesWhatTheChangeWould() throws IOException {
    LiveDevice device =
        new LiveDevice(Instant.now().minusSeconds(90).truncatedTo(ChronoUnit.SECONDS).toString());
    device.send(device.spo2("a", 0, 60, 97));
    name(device.patient("a"), "Lyons");
    name(device.patient("b"), "Gallagher");
    TAB.open(api, "devices/" + device.source.deviceId());
    TAB.button("Associate").click();
    TAB.pick("dialog", device.patient("b"));
    TAB.answer("start", "2026-01-01T10:00");
    assertThat(TAB.at("dialog .problem")).containsText("make this a correction");
    TAB.answer("start", "");

    assertThat(TAB.at(".question h3")).hasText("Samples yet to come");
    assertThat(fact("Taken from")).containsText("Lyons");
    assertThat(fact("Given to")).containsText("Gallagher");
    assertThat(fact("To")).containsText("No end");
  }

  @Test
  void anUploadShowsTheFilesOwnStartInItsZoneAndTheSites() throws IOException {
    LocalDateTime start = LocalDateTime.parse("2026-03-06T23:55:00");
    chooseFile(
        "Time", second -> DateTimeFormatter.ISO_LOCAL_DATE_TIME.format(start.plusSeconds(second)));
    TAB.button("Upload").click();

    assertThat(fact("Patient")).hasText("Nolan ID " + unit);
    assertThat(fact("The start is")).hasText("The file's own");
    assertThat(fact("From")).containsText(Pattern.compile("6 Mar 2026.*23:55:00 UTC\\+05:30"));
    assertThat(fact("To")).containsText(Pattern.compile("7 Mar 2026.*00:05:00.*10 min"));
    assertThat(fact("Site's time")).containsText("18:25:00 UTC");
    assertThat(TAB.at(".question")).containsText("but the site is in UTC");
    TAB.photograph("preview-upload");
    TAB.button("Go back").click();
    assertThat(stays()).isEmpty();

    TAB.at("[name=zone]").fill("UTC");
    TAB.button("Upload").click();
    TAB.button("Store").click();
    assertThat(TAB.at("a", "See its")).isVisible();
    assertThat(stays().path(0).path("start").asLong())
        .isEqualTo(Instant.parse("2026-03-06T23:55:00Z").getEpochSecond());
    TAB.at("[name=start]").fill("2026-03-01T10:00");
    TAB.button("Upload").click();
    assertThat(fact("From")).containsText(Pattern.compile("6 Mar 2026.*23:55:00 UTC$"));
    assertThat(TAB.at(".question")).containsText("already stored");
  }

  @Test
  void anAssumedStartSaysSoASkippedOneIsRefusedAndARepeatedOneIsChosen() throws IOException {
    TAB.page().setViewportSize(390, 720);
    chooseFile("Seconds", Integer::toString);
    TAB.at("[name=zone]").fill("Europe/Berlin");
    TAB.button("Upload").click();
    assertThat(fact("The start is")).hasText("Assumed");
    assertThat(fact("From")).containsText("06:50:00 UTC+01:00");
    TAB.button("Go back").click();

    TAB.at("[name=start]").fill("2025-03-30T02:30");
    TAB.button("Upload").click();
    assertThat(TAB.at("form .problem")).containsText("no 2025-03-30T02:30 in Europe/Berlin");

    TAB.at("[name=start]").fill("2025-10-26T02:30");
    TAB.button("Upload").click();
    TAB.button("Store").click();
    TAB.at(".question label", "After the change").click();
    assertThat(fact("From")).containsText("02:30:00 UTC+01:00");
    TAB.photograph("preview-repeated-hour");
    assertThat(stays()).isEmpty();
    TAB.button("Store").click();
    assertThat(TAB.at("a", "See its")).isVisible();
    assertThat(stays().path(0).path("start").asLong())
        .isEqualTo(Instant.parse("2025-10-26T01:30:00Z").getEpochSecond());
  }
}
