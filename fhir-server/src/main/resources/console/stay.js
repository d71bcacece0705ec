// A patient's whole stay: its beds, devices and events, what each missing result needs, and its summary.

import { get } from "./api.js";
import { badge, h, render } from "./dom.js";
import { duration, stamp } from "./format.js";
import { button } from "./forms.js";
/** @import { Timeline } from "./timeline.js" */

/** @typedef {{start: number, end: number}} Period */
/** @typedef {Period & {name: string}} Stretch */
/** @typedef {Period & {number: number, over: boolean, live: boolean, simulated: boolean, assumedTime: boolean}} Outline */

/**
 * @typedef {Outline & {
 *   discharged?: number, beds: Stretch[], devices: Stretch[], events: {time: number, title: string}[],
 *   needs: {quantity: string, title: string, action: string, reason: string}[]
 * }} WholeStay
 */

const DAY_S = 24 * 3600;

export class StayCard {
  #head = h("header");
  #choice = h("select", { "aria-label": "Stay" });
  #actions = h("div", "buttons");
  #lanes = h("div", "lanes");
  #events = h("div", "stay-events");
  #needs = h("div", "needs");
  element = h(
    "section",
    { class: "card stay", hidden: true },
    h("div", "stay-head", this.#head, h("div", "buttons", this.#choice, this.#actions)),
    h("div", "stay-body", h("div", {}, this.#lanes, this.#events), this.#needs),
  );
  /** @type {WholeStay | undefined} */
  #stay;
  /** Empty until one is chosen, so that the page moves on to a stay that begins meanwhile. */
  #number = "";
  #turn = 0;
  #patient;
  #timeline;

  /**
   * @param {string} patient
   * @param {Timeline} timeline
   * @param {(error: unknown) => void} complain
   */
  constructor(patient, timeline, complain) {
    this.#patient = encodeURIComponent(patient);
    this.#timeline = timeline;
    this.#choice.onchange = () => {
      this.#number = this.#choice.value;
      this.refresh()
        .then(() => this.#stay && this.#show(this.#stay))
        .catch(complain);
    };
  }

  async refresh() {
    const mine = ++this.#turn;
    /** @type {{stays: Outline[], chosen?: WholeStay}} */
    const { stays, chosen } = await get(`api/patients/${this.#patient}/stay`, {
      number: this.#number,
    });
    if (mine !== this.#turn) return;
    this.#stay = chosen;
    this.element.hidden = !chosen;
    if (!chosen) return;
    this.#choice.hidden = stays.length < 2;
    render(
      this.#choice,
      [...stays].reverse().map((one) => h("option", { value: one.number }, optionText(one))),
    );
    this.#choice.value = String(chosen.number);
    render(this.#head, heading(chosen));
    render(
      this.#actions,
      button(chosen.end - chosen.start > DAY_S ? "Plot its last 24 h" : "Plot the whole stay", () =>
        this.#show(chosen),
      ),
      button("Case summary", () => openSummary(this.#patient, chosen.number)),
    );
    render(
      this.#events,
      chosen.events.map(({ time, title }) =>
        button(`${title}, ${stamp(time)}`, () =>
          this.#timeline.show(time - 1800, time + 1800, false, time),
        ),
      ),
    );
    render(this.#needs, needsView(chosen));
    this.draw();
  }

  /** Draws the stay, and marks the part of it that the plots show. */
  draw() {
    const stay = this.#stay;
    if (!stay) return;
    const [start, end] = this.#timeline.range;
    /** @type {[string, Stretch[], string][]} */
    const rows = [
      ["Beds", stay.beds, "in-bed"],
      ...[...new Set(stay.devices.map((one) => one.name))].map(
        (name) =>
          /** @type {[string, Stretch[], string]} */ ([
            name,
            stay.devices.filter((one) => one.name === name),
            "on-device",
          ]),
      ),
      [
        "Events",
        stay.events.map(({ time, title }) => ({ start: time, end: time, name: title })),
        "event",
      ],
      [
        "Plotted",
        start < stay.end && end > stay.start ? [{ start, end, name: "What the plots show" }] : [],
        "plotted",
      ],
    ];
    // The places are styles, which the Content-Security-Policy does not let render() copy.
    this.#lanes.replaceChildren(
      ...rows
        .filter(([, stretches]) => stretches.length > 0)
        .flatMap(([title, stretches, kind]) => [
          h("span", { class: "lane-title", title }, title),
          h(
            "div",
            "lane",
            stretches.map((one) => this.#bar(stay, one, kind)),
          ),
        ]),
    );
  }

  /**
   * @param {WholeStay} stay
   * @param {Stretch} stretch
   * @param {string} kind
   */
  #bar(stay, stretch, kind) {
    /** @param {number} timeS */
    const percent = (timeS) =>
      100 * Math.min(1, Math.max(0, (timeS - stay.start) / (stay.end - stay.start)));
    const brief = stretch.end === stretch.start;
    const bar = h(
      "span",
      {
        class: kind,
        title: `${stretch.name}: ${stamp(stretch.start)}${brief ? "" : ` to ${stamp(stretch.end)}`}`,
        onclick: () => brief || this.#show(stretch),
      },
      kind === "in-bed" && stretch.name,
    );
    bar.style.left = `${percent(stretch.start)}%`;
    bar.style.width = `${percent(stretch.end) - percent(stretch.start)}%`;
    return bar;
  }

  /** @param {Period} period The plots take a day at most. */
  #show({ start, end }) {
    this.#timeline.show(Math.max(start, end - DAY_S), end, false);
  }
}

/** @param {Outline} stay */
const optionText = ({ start, end, simulated, assumedTime }) =>
  [stamp(start), duration(end - start), simulated && "simulated", assumedTime && "assumed time"]
    .filter(Boolean)
    .join(", ");

/** @param {WholeStay} stay */
function heading({ start, end, discharged, over }) {
  return [
    h("h2", {}, "The stay"),
    h("span", "muted", `${stamp(start)} to ${stamp(end)} (${duration(end - start)})`),
    badge(discharged ? "Discharged" : over ? "Over" : "Goes on"),
  ];
}

/** @param {WholeStay} stay */
function needsView({ needs, live }) {
  return (
    needs.length > 0 && [
      h("h3", {}, live ? "Missing results" : "Missing when monitoring ended"),
      h(
        "dl",
        "facts",
        needs.flatMap(({ quantity, title, action, reason }) => [
          h("dt", {}, title),
          h(
            "dd",
            { "data-quantity": quantity },
            action,
            reason && reason !== action && h("small", "muted", reason),
          ),
        ]),
      ),
    ]
  );
}

/**
 * A link cannot carry the token, so the page is fetched and then handed to a tab. The tab is opened
 * first, since a browser allows that only just after a click.
 *
 * @param {string} patient
 * @param {number} stay
 */
async function openSummary(patient, stay) {
  const tab = open();
  try {
    const report = await get(
      `fhir/Patient/${patient}/$case-summary`,
      { stay },
      { patienceMs: 120_000 },
    );
    const bytes = Uint8Array.from(atob(report.presentedForm[0].data), (letter) =>
      letter.charCodeAt(0),
    );
    const href = URL.createObjectURL(new Blob([bytes], { type: "text/html;charset=utf-8" }));
    if (tab) tab.location.replace(href);
    else h("a", { href, download: "case-summary.html" }).click();
    setTimeout(() => URL.revokeObjectURL(href), 600_000);
  } catch (error) {
    tab?.close();
    throw error;
  }
}
