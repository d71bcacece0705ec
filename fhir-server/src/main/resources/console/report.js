// The page that `analyze --format html` writes.

import { badge, card, empty, facts, h, table } from "./dom.js";
import { duration, stamp, useZone, words } from "./format.js";
import { runLines } from "./lines.js";
import { Panels } from "./panels.js";
import { Plot } from "./plot.js";
/** @import { Figure, Run, Trends } from "./types.js" */

/**
 * @type {Trends & {
 *   file: string, patient: string, start: number, end: number, zone: string, settings: string, release: string,
 *   simulated: boolean, assumedTime: boolean, runs: Run[], figures: Record<string, Figure[]>,
 *   files?: {name: string, start: number, end: number, serial: string, signals: string, fed: string[]}[]
 * }}
 */
const report = JSON.parse(document.getElementById("data")?.textContent ?? "");
try {
  useZone(report.zone);
} catch {
  // Not every browser knows every zone.
  useZone((report.zone = "UTC"));
}
document.title = `${report.file}: Pulsegate report`;

const panels = new Panels({ figures: async (id) => report.figures[id] ?? [] });
const strips = report.runs
  .filter((run) => run.signal !== "spo2")
  .map((run) => ({
    run,
    plot: new Plot({
      title: words(run.signal) + (report.files ? `, ${run.device}` : ""),
      yLabel: run.unit,
      height: 150,
    }),
  }));
const entered = [...report.entries].sort((a, b) => a.time - b.time);

document.body.append(
  h(
    "main",
    {},
    h(
      "header",
      {},
      h("h1", {}, "Pulsegate report ", report.simulated && badge("Simulated", "simulated")),
      facts([
        [report.files ? "Recordings" : "Recording", report.file],
        ["Patient", report.patient],
        [
          "Start",
          `${stamp(report.start)} (${report.zone})${report.assumedTime ? ", assumed: the recording has no date" : ""}`,
        ],
        ["Length", duration(report.end - report.start)],
        ["Settings", report.settings.replaceAll(";", "; ") || "The defaults"],
        ["Made by", report.release],
      ]),
      h(
        "p",
        "caution",
        "A value marked ≈, and a dashed line, is an estimate: investigational, and not clinically validated. Pulsegate is not a certified medical device. Each number is the last of its kind.",
      ),
    ),
    report.files &&
      card(
        "Files",
        table(
          ["File", "From", "Length", "Signals", "Went into"],
          report.files.map((file) => [
            file.name + (file.serial && ` (serial number ${file.serial})`),
            stamp(file.start),
            duration(file.end - file.start),
            file.signals,
            file.fed.join("; ") || "No result",
          ]),
        ),
      ),
    report.series.length === 0 &&
      empty("No results", "No method derives anything from these signals."),
    panels.element,
    entered.length > 0 &&
      card(
        "Cuff readings and events",
        table(
          ["Time", "What"],
          entered.map((entry) => [
            stamp(entry.time),
            entry.systolic ? `Cuff ${entry.systolic}/${entry.diastolic} mmHg` : entry.title,
          ]),
        ),
      ),
    strips.length > 0 &&
      card(
        "Ten seconds from the middle",
        strips.map(({ plot }) => plot.element),
      ),
  ),
);

panels.show({ ...report, spo2: report.runs.filter((run) => run.signal === "spo2") }, [
  report.start,
  report.end,
]);
strips.forEach(({ run, plot }) => plot.show({ lines: runLines([run]) }));
