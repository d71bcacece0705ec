// The console's own addresses.

import { h } from "./dom.js";

/**
 * @param {string} page
 * @param {string} [id]
 * @param {Record<string, string>} [query]
 */
export function address(page, id, query) {
  return `#/${page}${id ? `/${encodeURIComponent(id)}` : ""}${query ? `?${new URLSearchParams(query)}` : ""}`;
}

/** @param {string} reference An Observation's id or reference. */
export const trailOf = (reference) =>
  address("trail", reference.replace(/^Observation\/|\/_history.*/g, ""));

/** @type {Record<string, string>} */
const PAGES = { Patient: "patient", Device: "devices", Observation: "trail" };

/**
 * A link where the console has a page for what is referred to, else text.
 *
 * @param {string | undefined} reference
 * @param {string} [text]
 */
export function linkTo(reference = "", text = reference) {
  const [type, id] = reference.split("/");
  return id && Object.hasOwn(PAGES, type) ? h("a", { href: address(PAGES[type], id) }, text) : text;
}
