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
import org.pulsegate.cli.stay.OfflineStay;
import org.pulsegate.cli.stay.StayFile;
import org.pulsegate.computation.analysis.Archive;
import org.pulsegate.computation.analysis.Site;
import org.pulsegate.computation.beats.Beat;
import org.pulsegate.computation.signal.Entry;
import org.pulsegate.computation.signal.Named;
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

  /** A result with the file whose time it is in, and its id in the report. */
  private record Kept(StayFile file, Result result, String id) {}

  private final PrintWriter out;
  private final OfflineStay stay;
  private final List<Entry> entries;
  private final TrendSeries trends = new TrendSeries();
  private final List<Kept> powers = new ArrayList<>();
  private final Map<String, Kept> lastDrawn = new HashMap<>();
  private final Map<StayFile, Set<Quantity>> fed = new HashMap<>();
  private long count;

  /** The entries are timed from the stay's first sample. */
  public HtmlReport(PrintWriter out, OfflineStay stay, List<Entry> entries) {
    this.out = out;
    this.stay = stay;
    this.entries = entries;
    entries.forEach(entry -> trends.add(entry.shifted(stay.span().startUs())));
  }

  @Override
  public void result(StayFile file, Result result) {
    Kept kept = new Kept(file, result, Long.toString(++count));
    Upload upload = file.upload();
    trends.add(
        kept.id(),
        new ResultMapper(
            new ResultContext(
                0,
                upload.patient(),
                stay.hasSeveralFiles() ? file.deviceId() : device(file),
                upload.startUs(),
                upload.simulated(),
                upload.assumedTime()),
            result));
    if (result.absence() == null) {
      result
          .inputs()
          .forEach(
              input ->
                  fed.computeIfAbsent(
                          stay.sourceOf(file, input), key -> EnumSet.noneOf(Quantity.class))
                      .add(result.quantity()));
    }
    if (POWERS.contains(result.quantity()) && result.value() != null) {
      powers.add(kept);
    }
    // The report shows each series at its last value, or at its end if it never has one.
    if (DRAWN.contains(result.quantity())) {
      lastDrawn.merge(
          result.name() + " " + result.method() + (stay.hasSeveralFiles() ? " " + file.name() : ""),
          kept,
          (before, now) ->
              before.result().value() != null && result.value() == null ? before : now);
    }
  }

  @Override
  public void beat(StayFile file, String kind, Beat beat) {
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
    Upload first = stay.files().get(0).upload();
    ObjectNode data =
        trends
            .json()
            .put(
                "file", stay.files().stream().map(StayFile::name).collect(Collectors.joining(", ")))
            .put("patient", first.patient())
            .put("start", stay.span().startS())
            .put("end", stay.span().endS())
            .put("simulated", first.simulated())
            .put("assumedTime", first.assumedTime())
            .put("release", Source.RELEASE)
            .put("zone", zoneName(ZoneId.of(stay.settings().text(Site.ZONE))))
            .put("settings", stay.settings().toString());
    ArrayNode runs = data.putArray("runs");
    stay.files().forEach(file -> runs.addAll(runs(file)));
    ObjectNode figures = data.putObject("figures");
    for (Kept kept : lastDrawn.values()) {
      figures.set(
          kept.id(),
          TrendSeries.json(
              stay.figures(kept.file(), kept.result(), entries, powersSeenFrom(kept.file()))));
    }
    if (stay.hasSeveralFiles()) {
      ArrayNode files = data.putArray("files");
      for (StayFile file : stay.files()) {
        files.add(described(file));
        data.path("series")
            .valueStream()
            .filter(series -> series.path("device").asString().equals(file.deviceId()))
            .forEach(series -> ((ObjectNode) series).put("device", device(file)));
      }
    }
    return data;
  }

  private ObjectNode described(StayFile file) {
    ObjectNode one =
        Json.object()
            .put("name", file.name())
            .put("start", file.span().startS())
            .put("end", file.span().endS())
            .put("serial", file.source().serial())
            .put("signals", Named.list(file.recording().signals()));
    fed.getOrDefault(file, Set.of()).stream()
        .map(Quantity::title)
        .forEach(one.putArray("fed")::add);
    return one;
  }

  /** A file's SpO2 in full, and a strip from the middle of each of its waves. */
  private List<ObjectNode> runs(StayFile file) {
    Recording recording = file.recording();
    Span whole = new Span(0, recording.lengthUs());
    long stripUs = Math.max(0, whole.endUs() / 2 - STRIP_S * Span.SECOND_US / 2);
    Span strip = Span.before(stripUs + STRIP_S * Span.SECOND_US, STRIP_S);
    return recording.signals().stream()
        .filter(signal -> signal == Signal.SPO2 || (signal.isWave() && !signal.isCoded()))
        .map(
            signal ->
                WaveformDecimator.of(
                        recording, signal, signal.isWave() ? strip : whole, file.upload().startUs())
                    .put("device", device(file)))
        .filter(run -> !run.path("time").isEmpty())
        .toList();
  }

  private Archive powersSeenFrom(StayFile file) {
    return (quantity, span) ->
        powers.stream()
            .filter(kept -> kept.result().quantity() == quantity)
            .map(
                kept ->
                    new Archive.Item(
                        kept.result()
                            .span()
                            .shifted(stay.offsetUs(kept.file()) - stay.offsetUs(file)),
                        kept.result(),
                        kept.id()))
            .filter(item -> span.contains(item.span().startS()))
            .toList();
  }

  private String device(StayFile file) {
    return stay.hasSeveralFiles() ? file.name() : "recording";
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
