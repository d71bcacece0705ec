// The shapes of what the server sends. Every time is in Unix seconds.

/**
 * @typedef {object} Point One result.
 * @property {string} id
 * @property {number} start
 * @property {number} end
 * @property {number} [value]
 * @property {string} [absent] Why it has no value.
 * @property {boolean} [preliminary]
 * @property {Record<string, number>} [parts]
 */

/**
 * @typedef {object} Series The results of one quantity, method and device, earliest first.
 * @property {string} key
 * @property {string} quantity
 * @property {string} title
 * @property {string} unit
 * @property {string} method
 * @property {string} device
 * @property {boolean} estimate
 * @property {boolean} cuff
 * @property {boolean} simulated
 * @property {string[]} signals Those of its own device that its newest result was derived from.
 * @property {Record<string, {title: string, unit: string}>} parts
 * @property {Point[]} points
 */

/** @typedef {{time: number, title: string, source: string, systolic?: number, diastolic?: number}} Entry */
/** @typedef {{series: Series[], entries: Entry[]}} Trends */
/** @typedef {{device: string, signal: string, unit: string, reduced: boolean, doubtful: number[], time: number[], value: (number | null)[]}} Run */
/** @typedef {{title: string, xLabel: string, yLabel: string, lines: {label: string, style: string, x: number[], y: number[]}[]}} Figure */

/**
 * @typedef {object} Line
 * @property {string} label
 * @property {number[]} x
 * @property {(number | null)[]} y
 * @property {string} [style] curve, estimate, dots, area, limit, mark or bound. Two bounds in a row make a band.
 * @property {number} [colour] From 1 to 6.
 */

/** @typedef {{from: number, to?: number, label: string}} Mark An instant, or a shaded stretch. */

/** @typedef {{system?: string, code?: string, display?: string}} Coding */
/** @typedef {{text?: string, coding?: Coding[]}} Concept */
/** @typedef {{reference?: string, display?: string}} Reference */
/** @typedef {{value?: number, unit?: string}} Amount */
/** @typedef {{code: Concept, valueQuantity?: Amount, valueCodeableConcept?: Concept, valueString?: string, valueDateTime?: string}} Component */

/**
 * @typedef {Component & {
 *   id: string, resourceType: string, status: string,
 *   meta?: {versionId?: string, lastUpdated?: string, tag?: Coding[], security?: Coding[]},
 *   method?: Concept, subject?: Reference, performer?: Reference[], derivedFrom?: Reference[], note?: {text: string}[],
 *   effectiveDateTime?: string, effectivePeriod?: {start?: string, end?: string}, performedDateTime?: string,
 *   dataAbsentReason?: Concept, component?: Component[]
 * }} Observation
 */

/**
 * @typedef {object} Who
 * @property {string} [id]
 * @property {{use?: string, text?: string, family?: string, given?: string[]}[]} [name]
 * @property {{value?: string}[]} [identifier]
 * @property {string} [birthDate]
 * @property {string} [gender]
 * @property {{type: string, other: Reference}[]} [link]
 */

/**
 * @template T
 * @typedef {{entry?: {resource: T}[], link?: {relation: string, url: string}[]}} Bundle
 */

/** @typedef {{last: number, arrived: number, slowClock?: boolean}} Progress When a feed's samples end by its own clock, and when they came by the server's. */
/** @typedef {Trends & {patient: string, who?: Who, bed: string, simulated: boolean, feeds: (Progress & {id: number, device: string})[]}} Bedside */
/** @typedef {{signal: string, start: number, rateHz: number, gain: number, baseline: number, counts: (number | null)[]}} Wave */
/** @typedef {{time: number, intervalS: number, doubtful: boolean, value: number | null}} Numeric */
/** @typedef {Progress & {numerics: Record<string, Numeric>, waves: Wave[]}} Feed */
/** @typedef {{device: string, start: number, end: number, open: boolean, simulated: boolean, assumedTime: boolean, signals: {id: string, wave: boolean}[]}} Stay */
/** @typedef {{patient: string, who: Who, bed: string, now: number, stays: Stay[], settings?: Record<string, string>, rules?: Record<string, string>}} Summary */
/** @typedef {{name: string, role: string, zone: string, may: Record<string, boolean>}} Me */

/**
 * @typedef {object} Page What a page is given. Its work must stop when the signal aborts.
 * @property {HTMLElement} root
 * @property {string} id What follows the page's name in the address.
 * @property {URLSearchParams} query
 * @property {Me} me
 * @property {import("./strip.js").AlertStrip} strip
 * @property {AbortSignal} signal
 */

export {};
