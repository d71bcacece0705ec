// The ward: a tile for each bed, in an order that alerts do not change.

import { alertCounts, alertView, byUrgency } from "./alerts.js";
import { get, poll, setClock } from "./api.js";
import { empty, h, problem, render } from "./dom.js";
import { bedName, personName } from "./format.js";
import { address, linkTo } from "./links.js";
import { Tile } from "./tile.js";
/** @import { Bedside, Observation, Page } from "./types.js" */

/** @typedef {{now: number, units: string[], notShown: number, tiles: Bedside[], alerts: Observation[]}} Ward */

const SETTLE_MS = 700;

/** @param {Page} page */
export function wardPage({ root, query, me, signal }) {
  const unit = query.get("unit") ?? "";
  const [head, notice, grid] = [h("div", "heading"), h("div"), h("div", "tiles")];
  const urgent = h("ul", { class: "alerts strip", "aria-label": "Alerts that need attention" });
  const spoken = h("p", { class: "hidden", role: "status" });
  root.append(head, notice, urgent, grid, spoken);
  render(head, h("h1", {}, "Ward"));
  /** @type {Map<string, Tile>} */
  const tiles = new Map();
  const sight = new IntersectionObserver(
    (changes) => {
      for (const { target, isIntersecting } of changes) {
        const tile = [...tiles.values()].find((one) => one.element === target);
        if (tile) tile.visible = isIntersecting;
        tile?.reset();
      }
    },
    { rootMargin: "200px" },
  );

  async function refresh() {
    /** @type {Ward} */
    const ward = await get("api/ward", { unit });
    setClock(ward.now);
    const alerts = byUrgency(ward.alerts);
    ward.tiles.sort(
      (a, b) =>
        Number(!a.bed) - Number(!b.bed) ||
        (a.bed + a.patient).localeCompare(b.bed + b.patient, "en", { numeric: true }),
    );
    for (const [patient, tile] of tiles) {
      if (!ward.tiles.some((bedside) => bedside.patient === patient)) {
        sight.unobserve(tile.element);
        tile.element.remove();
        tiles.delete(patient);
      }
    }
    ward.tiles.forEach((bedside, i) => {
      const tile = tiles.get(bedside.patient) ?? new Tile(bedside, me, refresh);
      tiles.set(
        bedside.patient,
        Object.assign(tile, {
          bedside,
          alerts: alerts.filter(
            (alert) => alert.subject?.reference === `Patient/${bedside.patient}`,
          ),
        }),
      );
      if (grid.children[i] !== tile.element) {
        grid.insertBefore(tile.element, grid.children[i] ?? null);
        sight.observe(tile.element);
      }
      tile.show();
    });
    render(
      head,
      h("h1", {}, unit || "Ward"),
      h("span", "muted", `${ward.tiles.length} ${ward.tiles.length === 1 ? "bed" : "beds"}`),
      alertCounts(alerts),
      unitLinks(ward.units, unit),
    );
    render(spoken, alertCounts(alerts));
    render(notice, wardNotice(ward));
    const rows = () => [...urgent.children].map((row) => row.getAttribute("data-key")).join();
    const before = rows();
    // An alert must be seen even if its tile is out of sight, or it has none.
    render(
      urgent,
      alerts.flatMap((alert) => {
        const tile = tiles.get(alert.subject?.reference?.replace("Patient/", "") ?? "");
        const whose =
          tile &&
          `${bedName(tile.bedside.bed)} ${personName(tile.bedside.who, tile.bedside.patient)}`;
        return !tile || (!alert.performer && !inSight(tile.element))
          ? [alertView(alert, me, refresh, linkTo(alert.subject?.reference, whose))]
          : [];
      }),
    );
    // A click that was aimed at one row must not acknowledge the one that has just taken its place.
    if (before && rows() !== before) {
      urgent.classList.add("moved");
      setTimeout(() => urgent.classList.remove("moved"), SETTLE_MS);
    }
  }

  async function listen() {
    const live = await get(
      "api/ward/live",
      { after: [...tiles.values()].flatMap((tile) => tile.wishes()).join() },
      { patienceMs: 5000 },
    );
    tiles.forEach((tile) => tile.take(live.feeds));
  }

  /** @param {HTMLElement} element */
  const inSight = (element) => {
    const { top, bottom } = element.getBoundingClientRect();
    return top >= 0 && bottom <= innerHeight - urgent.offsetHeight;
  };
  /** @param {unknown} error */
  const complain = (error) => render(notice, problem(error));
  poll(2000, signal, refresh, complain);
  poll(1000, signal, listen, complain);
  poll(1000, signal, async () => tiles.forEach((tile) => tile.show()), complain);
  animate(tiles, signal);
  signal.addEventListener("abort", () => sight.disconnect());
}

/**
 * @param {Map<string, Tile>} tiles
 * @param {AbortSignal} signal
 */
function animate(tiles, signal) {
  let lastMs = performance.now();
  /** @param {number} nowMs */
  const frame = (nowMs) => {
    tiles.forEach((tile) => tile.draw(Math.max(0, nowMs - lastMs) / 1000));
    lastMs = nowMs;
    if (!signal.aborted) requestAnimationFrame(frame);
  };
  requestAnimationFrame(frame);
  ["resize", "themechange"].forEach((name) =>
    addEventListener(name, () => tiles.forEach((tile) => tile.reset()), { signal }),
  );
}

/**
 * @param {string[]} units
 * @param {string} chosen
 */
function unitLinks(units, chosen) {
  return (
    (units.length > 1 || chosen) &&
    h(
      "nav",
      { class: "segments", "aria-label": "Units" },
      ["", ...units].map((unit) =>
        h(
          "a",
          {
            href: address("ward", "", unit ? { unit } : undefined),
            "aria-current": unit === chosen && "page",
          },
          unit || "All units",
        ),
      ),
    )
  );
}

/** @param {Ward} ward */
function wardNotice({ tiles, notShown }) {
  if (notShown > 0)
    return h(
      "p",
      "caution",
      `${notShown} more beds do not fit here. Choose a unit to see them. Their alerts are listed below.`,
    );
  return (
    tiles.length === 0 &&
    empty(
      "No bed is being monitored",
      "A tile appears once a device sends samples for a patient. Start an agent at the bedside, or ",
      h("a", { href: address("devices") }, "associate a device"),
      " that is already sending.",
    )
  );
}
