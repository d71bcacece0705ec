// One bed of the ward.

import { alertView, priorityOf } from "./alerts.js";
import { now } from "./api.js";
import { badge, h, render } from "./dom.js";
import { bedName, duration, personDetails, personName } from "./format.js";
import { address } from "./links.js";
import { Sweep } from "./sweep.js";
import { valueView } from "./values.js";
import { vitals } from "./vitals.js";
/** @import { Bedside, Feed, Me, Numeric, Observation } from "./types.js" */

/** The first two of these that a bed sends are drawn, those that have stopped last. */
const WAVES = ["ecg", "ppg", "ppg-infrared", "abp", "eeg"];

const WAVE_SILENCE_S = 12;
const DEVICE_SILENCE_S = 90;
const CLOCK_TOLERANCE_S = 15;

export class Tile {
  #head = h("header");
  #alerts = h("ul", "alerts");
  #waves = h("div", "waves");
  #main = h("div", "main");
  #others = h("div", "others");
  #estimates = h("div", "estimates");
  element = h(
    "article",
    "tile",
    this.#head,
    h("div", "monitor", this.#waves, this.#main),
    this.#others,
    this.#estimates,
    this.#alerts,
  );
  /** @type {Map<string, Sweep>} By feed and signal. */
  #sweeps = new Map();
  /** @type {Sweep[]} */
  #shown = [];
  /** @type {Map<number, {last: number, aheadS: number, waveS: number, numerics: Record<string, Numeric>}>} */
  #feeds = new Map();
  /** @type {Observation[]} The most urgent first. */
  alerts = [];
  visible = false;

  /**
   * @param {Bedside} bedside
   * @param {Me} me
   * @param {() => Promise<void>} refresh
   */
  constructor(bedside, me, refresh) {
    this.bedside = bedside;
    this.me = me;
    this.refresh = refresh;
  }

  /** What to ask the server for. A tile out of sight needs no waves. */
  wishes() {
    return this.bedside.feeds.map(({ id }) =>
      this.visible ? `${id}:${(this.#feeds.get(id)?.waveS ?? 0).toFixed(3)}` : String(id),
    );
  }

  /** @param {Record<string, Feed>} feeds */
  take(feeds) {
    for (const { id } of this.bedside.feeds.filter((feed) => feed.id in feeds)) {
      const { last, numerics, waves } = feeds[id];
      for (const wave of waves) {
        const sweep = this.#sweeps.get(`${id} ${wave.signal}`) ?? new Sweep(wave.signal);
        this.#sweeps.set(`${id} ${wave.signal}`, sweep);
        sweep.add(wave);
      }
      // Waves come in messages of their own, so the next answer must begin where the slowest ends.
      const ends = [...this.#sweeps]
        .filter(([key, sweep]) => key.startsWith(`${id} `) && sweep.lastS > last - WAVE_SILENCE_S)
        .map(([, sweep]) => sweep.lastS);
      // By a sender's clock that is ahead, what has stopped would stay fresh. So a sample counts as
      // no newer than when it was first seen.
      const before = this.#feeds.get(id);
      const aheadS = before?.last === last ? before.aheadS : Math.max(0, last - now());
      this.#feeds.set(id, { last, aheadS, numerics, waveS: ends.length ? Math.min(...ends) : 0 });
    }
  }

  /** Runs every second, whether or not the server answers, so that values go stale by themselves. */
  show() {
    const { patient, who, bed, simulated, feeds } = this.bedside;
    const nowS = now();
    const lastS = (/** @type {Bedside["feeds"][0]} */ feed) =>
      Math.max(feed.last, this.#feeds.get(feed.id)?.last ?? 0);
    const silentS = nowS - Math.max(...feeds.map((feed) => lastS(feed) - this.#aheadS(feed.id)));
    const aheadS = Math.max(...feeds.map(lastS)) - nowS;
    this.element.dataset.priority = this.alerts[0] ? priorityOf(this.alerts[0]).id : "";
    this.element.ariaLabel = personName(who, patient);
    render(
      this.#head,
      h(
        "div",
        "who",
        h("h2", {}, h("a", { href: address("patient", patient) }, personName(who, patient))),
        h("small", {}, personDetails(who, patient)),
      ),
      h(
        "div",
        "tags",
        h("span", "bed", bedName(bed) || "No bed"),
        simulated && badge("Simulated", "simulated"),
        silentS > DEVICE_SILENCE_S && badge(`No data for ${duration(silentS)}`, "silent"),
        aheadS > CLOCK_TOLERANCE_S && badge(`Clock ${duration(aheadS)} ahead`, "silent"),
      ),
    );
    const { measured, estimated } = vitals(
      this.bedside,
      feeds.map(({ id, device }) => ({
        device,
        aheadS: this.#aheadS(id),
        numerics: this.#feeds.get(id)?.numerics ?? {},
      })),
      nowS,
    );
    render(this.#main, measured.slice(0, 2).map(valueView));
    render(this.#others, measured.slice(2).map(valueView));
    render(
      this.#estimates,
      estimated.length > 0 && [h("h3", {}, "Estimates"), ...estimated.map(valueView)],
    );
    render(
      this.#alerts,
      this.alerts.map((alert) => alertView(alert, this.me, this.refresh)),
    );
    this.#showWaves(nowS);
  }

  /** @param {number} nowS */
  #showWaves(nowS) {
    const current = this.bedside.feeds.map(({ id }) => `${id} `);
    [...this.#sweeps.keys()]
      .filter((key) => !current.some((prefix) => key.startsWith(prefix)))
      .forEach((key) => this.#sweeps.delete(key));
    const all = [...this.#sweeps].map(([key, sweep]) => {
      const silentS = nowS - sweep.lastS + this.#aheadS(parseInt(key));
      sweep.setSilence(silentS > WAVE_SILENCE_S ? `No signal for ${duration(silentS)}` : "");
      return {
        sweep,
        rank: WAVES.indexOf(sweep.signal) + (silentS > WAVE_SILENCE_S ? WAVES.length : 0),
      };
    });
    const wanted = all
      .sort((a, b) => a.rank - b.rank)
      .slice(0, 2)
      .map(({ sweep }) => sweep);
    if (
      wanted.length !== this.#shown.length ||
      wanted.some((sweep, i) => sweep !== this.#shown[i])
    ) {
      this.#shown = wanted;
      this.#waves.replaceChildren(...wanted.map((sweep) => sweep.element));
      this.reset();
    }
  }

  /** @param {number} feedId */
  #aheadS(feedId) {
    return this.#feeds.get(feedId)?.aheadS ?? 0;
  }

  reset() {
    this.#shown.forEach((sweep) => sweep.reset());
  }

  /** @param {number} elapsedS */
  draw(elapsedS) {
    if (this.visible) this.#shown.forEach((sweep) => sweep.draw(elapsedS));
  }
}
