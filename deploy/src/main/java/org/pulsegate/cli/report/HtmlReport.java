package org.pulsegate.cli.report;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.PrintWriter;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.Base64;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.pulsegate.adapters.ingest.Source;
import org.pulsegate.adapters.ingest.Upload;
import org.pulsegate.adapters.recording.Recording;
import org.pulsegate.computation.Derivation;
import org.pulsegate.computation.analysis.Archive;
import org.pulsegate.computation.beats.Beat;
import org.pulsegate.computation.signal.Quantity;
import org.pulsegate.computation.signal.Result;
import org.pulsegate.computation.signal.Sha256;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.server.console.ConsoleAssets;
import org.pulsegate.server.console.TrendSeries;
import org.pulsegate.server.console.WaveformDecimator;
import org.pulsegate.server.fhir.format.Json;
import org.pulsegate.server.fhir.mapping.ResultContext;
import org.pulsegate.server.fhir.mapping.ResultMapper;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * One file that needs nothing else: the console's own plots, with the results and samples that they
 * draw.
 */
public final class HtmlReport implements Report {
  /** In the order of their imports: each script uses only those before it. */
  private static final List<String> MODULES =
      List.of(
          "dom.js",
          "format.js",
          "plot.js",
          "lines.js",
          "figures.js",
          "values.js",
          "panels.js",
          "report.js");

  private static final Set<Quantity> DRAWN =
      EnumSet.of(Quantity.HRV_LF, Quantity.BPV_LF, Quantity.RECOVERY, Quantity.VASCULAR_AGE);
  private static final Set<Quantity> POWERS =
      EnumSet.of(Quantity.HRV_LF, Quantity.HRV_HF, Quantity.BPV_LF, Quantity.BPV_HF);
  private static final int STRIP_S = 10;

  private final PrintWriter out;
  private final Upload upload;
  private final Recording recording;
  private final Derivation derivation;
  private final ResultContext whose;
  private final TrendSeries trends = new TrendSeries();
  private final List<Archive.Item> powers = new ArrayList<>();
  private final Map<String, Archive.Item> lastDrawn = new HashMap<>();
  private long count;

  public HtmlReport(PrintWriter out, Upload upload, Recording recording, Derivation derivation) {
    this.out = out;
    this.upload = upload;
    this.recording = recording;
    this.derivation = derivation;
    whose =
        new ResultContext(
            0,
            upload.patient(),
            "recording",
            upload.startUs(),
            upload.simulated(),
            upload.assumedTime());
    upload.entries().forEach(entry -> trends.add(entry.shifted(upload.startUs())));
  }

  @Override
  public void result(Result result) {
    Archive.Item item = new Archive.Item(result.span(), result, Long.toString(++count));
    trends.add(item.source(), new ResultMapper(whose, result));
    if (POWERS.contains(result.quantity()) && result.value() != null) {
      powers.add(item);
    }
    // The report shows each series at its last value, or at its end if it never has one.
    if (DRAWN.contains(result.quantity())) {
      lastDrawn.merge(
          result.name() + " " + result.method(),
          item,
          (before, now) ->
              before.result().value() != null && result.value() == null ? before : now);
    }
  }

  @Override
  public void beat(String kind, Beat beat) {
    throw new UnsupportedOperationException("--beats is refused with this format");
  }

  @Override
  public void finish() throws IOException {
    StringBuilder script = new StringBuilder(asset("uPlot.iife.min.js"));
    for (String module : MODULES) {
      script.append(asset(module).replaceAll("(?m)^import [^;]*;$|^export ", ""));
    }
    String code = ascii(script.toString());
    String style =
        asset("uPlot.min.css") + asset("theme.css") + asset("plots.css") + asset("report.css");
    out.print(
        """
        <!doctype html>
        <html lang="en" data-theme="light"><head><meta charset="utf-8">
        <meta name="viewport" content="width=device-width, initial-scale=1">
        <meta http-equiv="Content-Security-Policy" content="%sscript-src '%s'; style-src '%s'">
        <title>Pulsegate report</title><style>%s</style></head>
        <body><noscript>This report draws its plots with JavaScript.</noscript>
        <script type="application/json" id="data">%s</script>
        <script type="module">%s</script></body></html>
        """
            .formatted(
                ConsoleAssets.POLICY,
                hash(code),
                hash(style),
                style,
                ascii(Json.write(data())).replace("<", "\\u003c"),
                code));
  }

  private ObjectNode data() {
    Span whole = new Span(0, recording.lengthUs());
    ObjectNode data =
        trends
            .json()
            .put("file", upload.fileName())
            .put("patient", upload.patient())
            .put("start", Span.seconds(upload.startUs()))
            .put("end", Span.seconds(upload.startUs() + whole.endUs()))
            .put("simulated", upload.simulated())
            .put("assumedTime", upload.assumedTime())
            .put("release", Source.RELEASE)
            .put("zone", zoneName(derivation.episode().clockAt(0).getZone()))
            .put("settings", derivation.episode().settings().toString());
    ArrayNode runs = data.putArray("runs");
    long stripUs = Math.max(0, whole.endUs() / 2 - STRIP_S * Span.SECOND_US / 2);
    recording.signals().stream()
        .filter(signal -> signal == Signal.SPO2 || (signal.isWave() && !signal.isCoded()))
        .map(
            signal ->
                WaveformDecimator.of(
                        recording,
                        signal,
                        signal.isWave()
                            ? Span.before(stripUs + STRIP_S * Span.SECOND_US, STRIP_S)
                            : whole,
                        upload.startUs())
                    .put("device", whose.deviceId()))
        .filter(run -> !run.path("time").isEmpty())
        .forEach(runs::add);
    Archive published =
        (quantity, span) ->
            powers.stream()
                .filter(
                    item ->
                        item.result().quantity() == quantity && span.contains(item.span().startS()))
                .toList();
    ObjectNode figures = data.putObject("figures");
    lastDrawn
        .values()
        .forEach(
            item ->
                figures.set(
                    item.source(),
                    TrendSeries.json(
                        derivation.figures(item.result(), upload.entries(), published))));
    return data;
  }

  private static String asset(String name) throws IOException {
    return ConsoleAssets.read(name).orElseThrow().replace("\r\n", "\n");
  }

  /** The hashes must hold whatever encoding standard output has. */
  private static String ascii(String code) {
    return Pattern.compile("[^\\x00-\\x7e]")
        .matcher(code)
        .replaceAll(
            found ->
                found
                    .group()
                    .chars()
                    .mapToObj(unit -> "\\\\u%04x".formatted(unit))
                    .collect(Collectors.joining()));
  }

  private static String hash(String text) {
    return "sha256-" + Base64.getEncoder().encodeToString(Sha256.of(text.getBytes(UTF_8)));
  }

  /** A browser knows regions and +01:00, but not Java's Z or UTC+01:00. */
  private static String zoneName(ZoneId zone) {
    String name = zone.getId().contains("/") ? zone.getId() : zone.normalized().getId();
    return name.equals("Z") ? "UTC" : name;
  }
}
