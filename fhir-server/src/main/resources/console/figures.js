// Drawings of how a result came about: a spectrum, a fitted curve, an averaged beat.

import { h, problem } from "./dom.js";
import { Plot } from "./plot.js";
/** @import { Figure } from "./types.js" */

export class Figures {
  element = h("div", "figures");
  /** @type {Plot[]} */
  #plots = [];
  #wanted = "";
  #fetch;

  /** @param {(resultId: string) => Promise<Figure[]>} fetch */
  constructor(fetch) {
    this.#fetch = fetch;
  }

  /** @param {{id: string}[]} results With their values, since one that is amended keeps its id. */
  async show(results) {
    const wanted = JSON.stringify(results);
    if (wanted === this.#wanted) return;
    this.#wanted = wanted;
    // What is drawn belongs to other results until the answer comes.
    this.element.setAttribute("aria-busy", "true");
    const found = await Promise.all(results.map(({ id }) => this.#fetch(id))).catch((error) =>
      problem(error),
    );
    if (wanted !== this.#wanted) return;
    this.destroy();
    this.element.removeAttribute("aria-busy");
    if (found instanceof HTMLElement) {
      this.element.append(found);
      return;
    }
    this.#wanted = wanted;
    this.#plots = found.flat().map((figure) => new Plot({ ...figure, height: 240 }));
    this.element.append(...this.#plots.map((plot) => plot.element));
    found.flat().forEach(({ lines }, i) =>
      this.#plots[i].show({
        lines: lines.map((line) => (line.style === "mark" ? { ...line, colour: 2 } : line)),
      }),
    );
  }

  destroy() {
    this.#wanted = "";
    this.#plots.forEach((plot) => plot.destroy());
    this.#plots = [];
    this.element.replaceChildren();
  }
}
