// Chooses the numbers of a tile: the device's newest readings where it sends any, else our results.

import { duration } from "./format.js";
import { address, trailOf } from "./links.js";
import { freshS, pointText } from "./values.js";
/** @import { Bedside, Numeric, Series } from "./types.js" */
/** @import { Value } from "./values.js" */

/** @typedef {Value & {timeS: number}} Timed */
/** @typedef {{device: string, aheadS: number, numerics: Record<string, Numeric>}} Readings */
/** @typedef {{label: string, unit: string, quantity: string, signals?: string[], decimals?: number, cuff?: boolean}} Slot */

/** @type {Slot[]} */
const MEASURED = [
  { label: "Heart rate", unit: "/min", quantity: "heart-rate", signals: ["heart-rate"] },
  { label: "SpO₂", unit: "%", quantity: "spo2", signals: ["spo2"] },
  { label: "Pulse", unit: "/min", quantity: "pulse-rate", signals: ["pulse-rate"] },
  {
    label: "Arterial",
    unit: "mmHg",
    quantity: "blood-pressure",
    signals: ["abp-systolic", "abp-diastolic"],
  },
  { label: "Cuff", unit: "mmHg", quantity: "blood-pressure", cuff: true },
  { label: "Breaths", unit: "/min", quantity: "respiratory-rate", signals: ["respiration-rate"] },
  {
    label: "Temperature",
    unit: "degC",
    quantity: "body-temperature",
    signals: ["body-temperature"],
    decimals: 1,
  },
  { label: "BIS", unit: "", quantity: "bis", signals: ["bis"] },
];

/** @type {Slot[]} */
const ESTIMATED = [
  { label: "Pressure", unit: "mmHg", quantity: "blood-pressure-estimate" },
  { label: "SpO₂", unit: "%", quantity: "spo2-estimate" },
  { label: "Depth", unit: "", quantity: "anesthesia-depth" },
  { label: "EEG depth", unit: "", quantity: "anesthesia-depth-eeg" },
  { label: "Recovery", unit: "%", quantity: "recovery" },
  { label: "ODI 3", unit: "/h", quantity: "odi3", decimals: 1 },
  { label: "Vascular age", unit: "years", quantity: "vascular-age" },
  { label: "Breaths", unit: "/min", quantity: "respiratory-rate" },
  { label: "Effort", unit: "", quantity: "pleural-pressure", decimals: 2 },
];

/** Where several methods give a quantity, the tile shows this one's for as long as it has any. */
const PREFERRED = ["recovery-saturation", "vascular-shape"];

/**
 * @param {Slot} slot
 * @param {string} patient
 * @param {Readings} readings
 * @param {number} nowS
 * @returns {Timed[]}
 */
function read(
  { label, unit, signals = [], decimals = 0 },
  patient,
  { device, aheadS, numerics },
  nowS,
) {
  const parts = signals.map((signal) => numerics[signal]);
  if (parts.length === 0 || parts.some((part) => !part)) return [];
  const timeS = Math.min(...parts.map((part) => part.time));
  const doubtful = parts.some((part) => part.doubtful);
  const text = parts.every((part) => part.value !== null)
    ? parts.map((part) => part.value?.toFixed(decimals)).join("/") + (doubtful ? "?" : "")
    : "";
  return [
    {
      label,
      unit,
      timeS: timeS - aheadS,
      text,
      stale: nowS - timeS + aheadS > Math.min(330, 2 * parts[0].intervalS + 10),
      note: !text ? "No reading" : doubtful ? "Doubtful" : "",
      href: address("reading", patient, { device, signal: signals.join(), at: String(timeS) }),
    },
  ];
}

/**
 * @param {Slot} slot
 * @param {Series} series
 * @param {number} nowS
 * @param {number} aheadS How far its device's clock is ahead.
 * @returns {Timed}
 */
function derived({ label, unit, decimals = 0 }, series, nowS, aheadS) {
  const point = series.points[series.points.length - 1];
  return {
    label,
    unit,
    timeS: point.end - aheadS,
    text: pointText(point, decimals),
    estimate: series.estimate,
    stale: nowS - point.end + aheadS > freshS(series),
    hint: point.absent ?? `${series.title}, by ${series.method}`,
    href: trailOf(point.id),
    note: point.absent && !series.estimate ? "No reading" : "",
  };
}

/**
 * @param {Bedside} bedside
 * @param {Readings[]} readings
 * @param {number} nowS
 * @returns {{measured: Value[], estimated: Value[]}}
 */
export function vitals(bedside, readings, nowS) {
  /**
   * @param {Slot} slot
   * @param {boolean} estimate
   */
  const results = (slot, estimate) => {
    const all = bedside.series.filter(
      (series) =>
        series.quantity === slot.quantity &&
        series.estimate === estimate &&
        series.cuff === Boolean(slot.cuff),
    );
    const preferred = all.filter((series) => PREFERRED.includes(series.method));
    // A minute's mean of readings that are shown as they come would only hide that they have stopped.
    const sent = readings.some((one) => read(slot, bedside.patient, one, nowS).length > 0);
    return (preferred.length ? preferred : all)
      .filter((series) => !(sent && series.method === "device-mean"))
      .map((series) =>
        derived(
          slot,
          series,
          nowS,
          readings.find((one) => one.device === series.device)?.aheadS ?? 0,
        ),
      );
  };
  const entered = bedside.entries.map((cuff) => ({
    label: "Cuff",
    unit: "mmHg",
    timeS: cuff.time,
    text: `${cuff.systolic}/${cuff.diastolic}`,
    stale: nowS - cuff.time > 1800,
    href: trailOf(cuff.source),
  }));
  /**
   * @param {Slot} slot
   * @param {Timed[]} candidates The first that is fresh and has a value wins; of cuff readings, the newest.
   */
  const best = (slot, candidates) =>
    candidates
      .sort(
        (a, b) =>
          (slot.cuff
            ? 0
            : Number(a.stale) - Number(b.stale) || Number(!a.text) - Number(!b.text)) ||
          (slot.cuff || a.stale ? b.timeS - a.timeS : 0),
      )
      .slice(0, 1)
      .map((value) => ({
        ...value,
        note: value.stale
          ? `Stale, ${duration(nowS - value.timeS)}`
          : slot.cuff
            ? `${duration(nowS - value.timeS)} ago`
            : value.note,
      }));
  return {
    measured: MEASURED.flatMap((slot) =>
      best(slot, [
        ...readings.flatMap((one) => read(slot, bedside.patient, one, nowS)),
        ...results(slot, false),
        ...(slot.cuff ? entered : []),
      ]),
    ),
    estimated: ESTIMATED.flatMap((slot) => best(slot, results(slot, true))).filter(
      (value) => value.text,
    ),
  };
}
