// A number, with all that must be said beside it: estimate, stale, or why there is none.

import { h } from "./dom.js";
import { unitText } from "./format.js";
/** @import { Point, Series } from "./types.js" */

/**
 * @typedef {object} Value
 * @property {string} label
 * @property {string} text Empty if there is none.
 * @property {string} unit
 * @property {boolean} [estimate]
 * @property {boolean} [stale]
 * @property {string} [note]
 * @property {string} [hint]
 * @property {string} [href] Of its trail.
 */

/** @param {Value} value */
export function valueView({ label, text, unit, estimate, stale, note, hint, href }) {
  const classes = ["value", estimate && "estimate", stale && "stale", !text && "absent"]
    .filter(Boolean)
    .join(" ");
  return h(
    href ? "a" : "div",
    { class: classes, href, title: hint, "data-key": label },
    h("span", "label", label, estimate && h("span", "hidden", ", an estimate")),
    h(
      "span",
      "figure",
      h("span", "number", text ? (estimate ? "≈" : "") + text : "–"),
      text && h("span", "unit", unitText(unit)),
    ),
    note && h("span", "note", note),
  );
}

/**
 * @param {Point} point
 * @param {number} [decimals] By default, as it was published.
 */
export function pointText({ value, parts }, decimals) {
  /** @param {number} number */
  const show = (number) => (decimals === undefined ? String(number) : number.toFixed(decimals));
  return value !== undefined
    ? show(value)
    : parts?.systolic === undefined
      ? ""
      : `${show(parts.systolic)}/${show(parts.diastolic)}`;
}

/**
 * For how long after its end a result still speaks for the present.
 *
 * @param {Series} series
 */
export function freshS({ quantity, cuff }) {
  return cuff ? 1800 : /^(odi|t90|vascular|obstructive|cpap|sleep)/.test(quantity) ? 1500 : 180;
}

/**
 * The result that was the newest at a time.
 *
 * @param {Series} series
 * @param {number} timeS
 */
export function pointAt(series, timeS) {
  /** @type {Point | undefined} */
  let found;
  for (const point of series.points) {
    if (Math.max(point.start, point.end - 60) <= timeS && (!found || point.end >= found.end))
      found = point;
  }
  return found;
}
