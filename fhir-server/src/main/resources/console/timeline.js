// The stretch of time that a page shows, and the moment in it that its numbers are of.

import { h, render } from "./dom.js";
import { clock, stamp } from "./format.js";
import { button, localTime } from "./forms.js";

const SHORTEST_S = 1;

export class Timeline {
  /** @type {number | undefined} */
  at;
  /** Whether the range moves on with the newest data. */
  following = true;
  #label = h("span", "range");
  #onChange;
  #longestS;

  /**
   * @param {[number, number]} range
   * @param {number} longestS
   * @param {() => void} onChange
   */
  constructor(range, longestS, onChange) {
    /** @type {[number, number]} */
    this.range = range;
    this.#longestS = longestS;
    this.#onChange = onChange;
    this.element = h(
      "div",
      { class: "timeline", role: "group", "aria-label": "Time shown" },
      h(
        "div",
        "segments",
        button("◀", () => this.#move(1, -0.5), { "aria-label": "Earlier" }),
        button("−", () => this.#move(3, 0), { "aria-label": "Zoom out" }),
        button("+", () => this.#move(1 / 3, 0), { "aria-label": "Zoom in" }),
        button("▶", () => this.#move(1, 0.5), { "aria-label": "Later" }),
      ),
      this.#label,
    );
    this.#describe();
  }

  get lengthS() {
    return this.range[1] - this.range[0];
  }

  /** For plots: dragging zooms, and a click or a tap chooses a moment. */
  gestures = {
    /** @type {(from: number, to: number) => void} */
    onZoom: (from, to) => this.show(from, to, false, this.at),
    /** @type {(time: number) => void} */
    onPick: (time) => this.show(...this.range, false, time),
  };

  /**
   * @param {number} from
   * @param {number} to
   * @param {boolean} following
   * @param {number} [at]
   */
  show(from, to, following, at) {
    const halfS = Math.min(this.#longestS, Math.max(SHORTEST_S, to - from)) / 2;
    this.range = [(from + to) / 2 - halfS, (from + to) / 2 + halfS];
    this.following = following;
    this.at = at !== undefined && at >= from && at <= to ? at : undefined;
    this.#describe();
    this.#onChange();
  }

  /** A field that chooses the moment by keyboard. */
  momentField() {
    const input = h("input", { type: "datetime-local", step: 1, "aria-label": "Moment" });
    input.onfocus = () => (input.value = localTime(this.at ?? this.range[1]));
    const go = () => {
      const at = new Date(input.value).getTime() / 1000;
      if (Number.isNaN(at)) throw new Error("Give a date and a time to go to.");
      const shiftS =
        at >= this.range[0] && at <= this.range[1] ? 0 : at - this.range[0] - this.lengthS / 2;
      this.show(this.range[0] + shiftS, this.range[1] + shiftS, false, at);
    };
    return h("div", "segments", input, button("Go", go));
  }

  /**
   * Zooms about the chosen moment, or else the end while following, or else the middle.
   *
   * @param {number} factor
   * @param {number} shift As a share of the length.
   */
  #move(factor, shift) {
    const [from, to] = this.range;
    const following = this.following && shift === 0;
    const pivot = this.at ?? (following ? to : (from + to) / 2);
    const scale = Math.min(factor, this.#longestS / this.lengthS);
    this.show(
      pivot + (from - pivot) * scale + shift * this.lengthS,
      pivot + (to - pivot) * scale + shift * this.lengthS,
      following,
      this.at,
    );
  }

  #describe() {
    render(
      this.#label,
      `${stamp(this.range[0])} to ${clock(this.range[1], 1)}`,
      this.at !== undefined && h("strong", {}, ` · numbers as of ${clock(this.at, 1)}`),
    );
  }
}
