// One patient: their trends down to the waveform, and what can be entered for them.

import { actionButtons } from "./actions.js";
import { get, now, poll, setClock } from "./api.js";
import { Current } from "./current.js";
import { badge, card, empty, h, problem, publishHeight, render, table } from "./dom.js";
import { entryList } from "./entries.js";
import { bedName, clock, duration, personDetails, personName, stamp, words } from "./format.js";
import { button } from "./forms.js";
import { eventMarks } from "./lines.js";
import { linkTo, trailOf } from "./links.js";
import { Panels } from "./panels.js";
import { fetchRuns, Strips } from "./samples.js";
import { StayCard } from "./stay.js";
import { Timeline } from "./timeline.js";
/** @import { Page, Summary } from "./types.js" */
/** @import { Data } from "./panels.js" */

const HOUR_S = 3600;

/** So that a close view still has the last of the results that come rarely. */
const LOOK_BACK_S = 1800;

/** Up to this length the waves are drawn over the whole range; beyond it, around the moment. */
const WHOLE_WAVE_S = 600;

const STRIP_S = 10;

const RELOAD_S = 20;

/** The least that is shown on the way back to live. */
const SHORTEST_LIVE_S = 600;

/** @param {Summary} summary */
const isMonitored = ({ stays }) =>
  stays.length === 0 || stays.some((stay) => stay.open && Math.abs(now() - stay.end) < HOUR_S);

/** @param {Pick<Summary, "stays">} summary */
const lastSampleS = ({ stays }) => Math.max(...stays.map((stay) => stay.end));

/**
 * The end of what there is to see: now for a patient who is being monitored, else their last sample.
 *
 * @param {Summary} summary
 */
const newestS = (summary) => (isMonitored(summary) ? now() : lastSampleS(summary));

/** @param {Page} page */
export async function patientPage(page) {
  const { root, id, query, me, signal } = page;
  const base = `api/patients/${encodeURIComponent(id)}`;
  /** @type {Summary} */
  let summary = await get(base).catch((error) =>
    Promise.reject(
      error.status === 404 ? new Error(`There is no patient with the id ${id}.`) : error,
    ),
  );
  if (signal.aborted) return;
  setClock(summary.now);
  const current = new Current(page);
  const [who, notLive, trouble, blank, lists] = [
    h("div", "who"),
    h("div", { class: "not-live", hidden: true }),
    h("div"),
    h("div"),
    h("div", "panels"),
  ];
  /** @type {{data: Data, range: [number, number]} | undefined} */
  let loaded;
  let turn = 0;
  const jump = h("select", { "aria-label": "Jump to a section" });
  const sections = () => [...root.querySelectorAll(".card:not([hidden]) > h2")];
  jump.onchange = () =>
    sections()
      .find((title) => title.textContent === jump.value)
      ?.parentElement?.scrollIntoView();
  const timeline = new Timeline(firstRange(summary), 24 * HOUR_S, () => {
    showTime();
    draw().catch(complain);
  });
  const isLive = () => timeline.following && isMonitored(summary);
  const panels = new Panels({
    ...timeline.gestures,
    trail: trailOf,
    present: () => (isLive() ? current.present(RELOAD_S) : undefined),
    figures: async (result) => (await get(`${base}/figures`, { result })).figures,
  });
  const strips = new Strips(id, timeline.gestures);
  const lastWaves = h("div");
  const waves = card(
    "Waveforms",
    h("p", "muted", "Click a trend to see that moment. Drag across any plot to zoom."),
    strips.element,
    lastWaves,
  );
  /** @param {unknown} error */
  const complain = (error) => render(trouble, problem(error));
  const wholeStay = new StayCard(id, timeline, complain);

  async function draw() {
    const mine = ++turn;
    const { range, at } = timeline;
    wholeStay.draw();
    if (
      !loaded ||
      range[0] < loaded.range[0] ||
      range[1] > loaded.range[1] ||
      timeline.lengthS < (loaded.range[1] - loaded.range[0]) / 4
    ) {
      const [trends, spo2] = await Promise.all([
        get(`${base}/trends`, {
          start: Math.floor(range[0] - LOOK_BACK_S),
          end: Math.ceil(range[1] + 60),
        }),
        fetchRuns(id, "spo2", range),
      ]);
      if (mine !== turn || signal.aborted) return;
      loaded = { data: { ...trends, spo2 }, range };
    }
    render(trouble);
    render(
      blank,
      loaded.data.series.length === 0 &&
        empty(
          "No results in this time",
          summary.stays.length
            ? "Choose Latest, or one of the recordings below."
            : survivorOf(summary)
              ? "They are in the record that this one has been merged into."
              : "No device has been on this patient yet. Associate one, or upload a recording, under Devices.",
        ),
    );
    panels.show(loaded.data, range, at);
    render(lists, stayList(summary, timeline));
    const stays = summary.stays.filter((stay) => stay.start < range[1] && stay.end > range[0]);
    const signals = [
      ...new Set(
        stays.flatMap((stay) => stay.signals.filter((one) => one.wave).map((one) => one.id)),
      ),
    ];
    const endS =
      at === undefined
        ? Math.min(range[1], Math.max(...stays.map((stay) => stay.end)))
        : at + STRIP_S / 2;
    waves.hidden = signals.length === 0;
    render(
      jump,
      h("option", {}, "Jump to…"),
      sections().map((title) => h("option", {}, title.textContent)),
    );
    await strips.show(
      signals,
      timeline.lengthS <= WHOLE_WAVE_S || waves.hidden ? range : [endS - STRIP_S, endS],
      eventMarks(loaded.data.entries),
    );
    showTime();
  }

  /** Runs every second, so that what is shown ages whether or not the server answers. */
  function showTime() {
    current.show();
    panels.showNumbers();
    const live = isLive();
    let wipedS = 0;
    strips.label((wave, lastS) => {
      if (!live) return { text: `Not live: up to ${stamp(lastS)}` };
      if (!current.hasStopped(wave))
        return { text: `Still picture, ${duration(now() - lastS)} old` };
      wipedS = Math.max(wipedS, lastS);
      return { text: `No signal for ${duration(now() - lastS)}`, stopped: true };
    });
    render(
      lastWaves,
      wipedS > 0 &&
        button("Show the last waves", () =>
          timeline.show(wipedS - SHORTEST_LIVE_S - STRIP_S, wipedS, false),
        ),
    );
    const shownS = timeline.at ?? timeline.range[1];
    notLive.hidden = live;
    render(
      notLive,
      h(
        "span",
        {},
        h("strong", {}, "Not live."),
        ` The plots and their numbers are of ${now() - shownS < 12 * HOUR_S ? clock(shownS, 1) : stamp(shownS)}.`,
      ),
      isMonitored(summary) &&
        button("Back to live", () => latest(Math.max(SHORTEST_LIVE_S, timeline.lengthS)), {
          class: "primary",
        }),
    );
  }

  const actions = h("div", "buttons");
  function showIdentity() {
    render(who, identity(summary));
    // What was entered on a retired record would bear on none of the survivor's results.
    render(actions, !survivorOf(summary) && actionButtons(() => summary, me, changed));
  }

  async function reload() {
    [summary] = await Promise.all([get(base), wholeStay.refresh()]);
    if (signal.aborted) return;
    showIdentity();
    entries.refresh();
    loaded = undefined;
    if (timeline.following) latest(timeline.lengthS);
    else await draw();
  }

  /** @param {number} lengthS */
  const latest = (lengthS) => timeline.show(newestS(summary) - lengthS, newestS(summary), true);
  // What was entered is there at once, and the results that it amends a moment later.
  const changed = () =>
    [0, 4000].forEach((delayMs) =>
      setTimeout(() => signal.aborted || reload().catch(complain), delayMs),
    );
  const entries = entryList(() => summary, me, changed);
  timeline.element.append(
    jump,
    timeline.momentField(),
    h(
      "div",
      "segments",
      [1, 4, 12, 24].map((hours) => button(`${hours} h`, () => latest(hours * HOUR_S))),
      button("Latest", () => latest(timeline.lengthS)),
    ),
  );
  showIdentity();
  const pinned = h("div", "pinned", h("div", "heading", who, actions), timeline.element, notLive);
  publishHeight(pinned, "--pinned-height", signal);
  root.append(
    pinned,
    ...current.elements,
    wholeStay.element,
    trouble,
    blank,
    h("div", "chart", waves, panels.element),
    entries.element,
    lists,
  );
  waves.hidden = true;
  signal.addEventListener("abort", () => [panels, strips].forEach((part) => part.destroy()));
  await current.start(() => reload().catch(complain));
  if (signal.aborted) return;
  const atS = Number(query.get("at") ?? NaN);
  if (Number.isFinite(atS)) timeline.show(atS - HOUR_S / 2, atS + HOUR_S / 2, false, atS);
  const [fromS, lengthS] = [Number(query.get("from") ?? NaN), Number(query.get("length"))];
  if (Number.isFinite(fromS + lengthS))
    timeline.show(fromS, fromS + Math.min(lengthS, 24 * HOUR_S), false);
  // Also while a past time is on show, whose results a correction can withdraw.
  poll(RELOAD_S * 1000, signal, reload, complain);
  document.addEventListener("visibilitychange", () => document.hidden || reload().catch(complain), {
    signal,
  });
  poll(1000, signal, async () => showTime(), complain);
}

/**
 * @param {Summary} summary
 * @returns {[number, number]}
 */
function firstRange(summary) {
  const endS = newestS(summary);
  const recent = summary.stays.filter((stay) => stay.end > endS - HOUR_S);
  // Go back over each change of device, so that the plots do not begin at the last transfer.
  for (const earlier of [...summary.stays].reverse()) {
    if (recent.some((stay) => earlier.start < stay.start && earlier.end > stay.start - HOUR_S))
      recent.push(earlier);
  }
  const startS = Math.min(
    endS - (recent.some((stay) => stay.open) ? 600 : 10),
    ...recent.map((stay) => stay.start),
  );
  return [Math.max(startS, endS - (recent.some((stay) => stay.open) ? 4 : 24) * HOUR_S), endS];
}

/** @param {Pick<Summary, "who">} summary */
const survivorOf = ({ who }) =>
  who.link?.find((link) => link.type === "replaced-by")?.other.reference;

/** @param {Summary} summary */
function identity({ patient, who, bed, stays }) {
  const lastS = lastSampleS({ stays });
  const survivor = survivorOf({ who });
  return [
    h(
      "h1",
      {},
      personName(who, patient),
      " ",
      bed && h("span", "bed", bedName(bed)),
      " ",
      stays.some((stay) => stay.simulated) && badge("Simulated", "simulated"),
      " ",
      stays.length > 0 && now() - lastS > 90 && badge(`No data since ${stamp(lastS)}`, "silent"),
    ),
    h(
      "small",
      {},
      personDetails(who, patient),
      (who.link ?? [])
        .filter((link) => link.type === "replaces")
        .flatMap((link) => [" · ", linkTo(link.other.reference, "Merged record")]),
    ),
    survivor && h("p", "caution", "This record has been merged into ", linkTo(survivor), "."),
  ];
}

/**
 * @param {Summary} summary
 * @param {Timeline} timeline
 */
function stayList({ stays }, timeline) {
  return (
    stays.length > 0 &&
    card(
      "Devices and recordings",
      table(
        ["Device", "From", "To", "Signals", "Plots"],
        [...stays].reverse().map((stay) => [
          [
            linkTo(`Device/${stay.device}`, stay.device),
            " ",
            stay.simulated && badge("Simulated", "simulated"),
          ],
          [stamp(stay.start), " ", stay.assumedTime && badge("Assumed time")],
          stamp(stay.end),
          stay.signals.map((one) => words(one.id)).join(", "),
          button("Show", () => {
            timeline.show(Math.max(stay.start, stay.end - 24 * HOUR_S), stay.end, false);
            scrollTo(0, 0);
          }),
        ]),
      ),
    )
  );
}
