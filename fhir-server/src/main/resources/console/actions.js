// What a clinician enters for a patient. Each dialog names the patient that it is about.

import { now, post, request } from "./api.js";
import { h } from "./dom.js";
import { personDetails, personName, ruleName } from "./format.js";
import { ask, button, choice, exactTime, field, tell } from "./forms.js";
/** @import { Me, Summary } from "./types.js" */

/** @type {[string, string][]} */
const EVENTS = [
  ["induction", "Induction of anesthesia"],
  ["surgery-end", "End of surgery"],
  ["cpap-start", "Start of CPAP"],
  ["meal", "Meal"],
  ["exercise", "Exercise"],
  ["medicine", "Medicine taken"],
  ["urination", "Urination"],
  ["sleep", "Going to sleep"],
  ["vascular-measurement", "Request for a measurement of vascular age"],
];

/** These rules are about the system, and a patient has no say in them. */
const NOT_A_PATIENTS = /^(delivery-|device-unassigned)/;

/** @param {Summary} summary */
const about = ({ who, patient }) =>
  h("p", "about", h("strong", {}, personName(who, patient)), ` ${personDetails(who, patient)}`);

const timeField = () =>
  field("Time", { name: "time", type: "datetime-local", step: 1 }, "Leave it empty for now.");

/** @param {string} local */
function timeOf(local) {
  const time = exactTime(local) ?? new Date(now() * 1000).toISOString();
  if (Date.parse(time) / 1000 > now() + 60) throw new Error("That time is in the future.");
  return time;
}

/**
 * What is entered for a simulated patient is test data too.
 *
 * @param {Summary} summary
 */
function common({ patient, stays }) {
  const simulated = stays.length > 0 && stays.every((stay) => stay.simulated);
  return {
    subject: { reference: `Patient/${patient}` },
    ...(simulated
      ? {
          meta: {
            security: [
              { system: "http://terminology.hl7.org/CodeSystem/v3-ActReason", code: "HTEST" },
            ],
          },
        }
      : {}),
  };
}

/** @typedef {(summary: Summary, done: (message: string) => void, me: Me) => void} Action */

/** @type {Action} */
function enterCuff(summary, done) {
  /** @param {string} code */
  const loinc = (code) => ({ coding: [{ system: "http://loinc.org", code }] });
  const pressure = { type: "number", min: 1, max: 400, required: true };
  ask(
    "Enter a cuff reading",
    "Save",
    [
      about(summary),
      h(
        "div",
        "row",
        field("Systolic, mmHg", { name: "systolic", ...pressure }),
        field("Diastolic, mmHg", { name: "diastolic", ...pressure }),
      ),
      timeField(),
    ],
    async ({ systolic, diastolic, time }) => {
      if (Number(systolic) <= Number(diastolic))
        throw new Error("The systolic pressure must be above the diastolic.");
      await post("fhir/Observation", {
        resourceType: "Observation",
        status: "final",
        ...common(summary),
        effectiveDateTime: timeOf(time),
        category: [
          {
            coding: [
              {
                system: "http://terminology.hl7.org/CodeSystem/observation-category",
                code: "vital-signs",
              },
            ],
          },
        ],
        code: { ...loinc("85354-9"), text: "Blood pressure by cuff" },
        component: [
          ["8480-6", "Systolic", systolic],
          ["8462-4", "Diastolic", diastolic],
        ].map(([code, text, value]) => ({
          code: { ...loinc(code), text },
          valueQuantity: {
            value: Number(value),
            unit: "mmHg",
            system: "http://unitsofmeasure.org",
            code: "mm[Hg]",
          },
        })),
      });
      done(`The cuff reading of ${systolic}/${diastolic} mmHg is saved.`);
    },
  );
}

/** @type {Action} */
function enterEvent(summary, done) {
  const events = choice("code", [["", "Choose one"], ...EVENTS]);
  events.required = true;
  ask(
    "Enter an event",
    "Save",
    [about(summary), field("Event", events), timeField()],
    async ({ code, time }) => {
      await post("fhir/Procedure", {
        resourceType: "Procedure",
        status: "completed",
        ...common(summary),
        performedDateTime: timeOf(time),
        code: { coding: [{ system: "urn:pulsegate:event", code }] },
      });
      done("The event is saved.");
    },
  );
}

/**
 * @param {Summary} summary
 * @param {string[]} lines
 */
const tune = ({ patient }, lines) =>
  request(`settings/${patient}`, { method: "POST", body: lines.join("\n"), type: "text/plain" });

/** @type {Action} */
function startStudy(summary, done, me) {
  const own = summary.settings ?? {};
  /** @type {[string, string][]} */
  const modes = [
    ["gap", "While the sensor is worn, across short breaks"],
    ["schedule", "From bedtime to rising time"],
    ["single", "Until the sensor first comes off"],
  ];
  ask(
    "Start a sleep study",
    "Start",
    [
      about(summary),
      h("p", "muted", "It runs on whichever oximeter is associated with this patient."),
      field("A night lasts", choice("mode", modes, own["odi.mode"])),
      h(
        "div",
        "row",
        field(
          "Bedtime",
          {
            name: "start-time",
            type: "time",
            required: true,
            value: own["odi.start-time"] ?? "23:00",
          },
          `In ${own.zone ?? me.zone}.`,
        ),
        field("Rising time", {
          name: "end-time",
          type: "time",
          required: true,
          value: own["odi.end-time"] ?? "07:00",
        }),
        field("Nights", {
          name: "nights-prescribed",
          type: "number",
          min: 1,
          max: 365,
          required: true,
          value: Number(own["odi.nights-prescribed"]) || 1,
        }),
      ),
    ],
    async (values) => {
      await tune(summary, [
        "odi.enabled=true",
        ...Object.entries(values).map(([key, value]) => `odi.${key}=${value}`),
      ]);
      done("The sleep study is set.");
    },
  );
}

/** @type {Action} */
function setLimits(summary, done) {
  const own = Object.fromEntries(
    Object.entries(summary.settings ?? {}).flatMap(([key, text]) =>
      key.startsWith("alert.") ? [[key.slice("alert.".length), text]] : [],
    ),
  );
  const rules = Object.entries({ ...summary.rules, ...own }).filter(
    ([name]) => !NOT_A_PATIENTS.test(name),
  );
  // The limits that are changed most often come first.
  const usual = ["spo2-low", "heart-rate", "pressure"];
  rules.sort(([a], [b]) => Number(usual.includes(b)) - Number(usual.includes(a)));
  ask(
    "Set limits",
    "Save",
    [
      about(summary),
      h(
        "p",
        "muted",
        "Change a number, write off to switch a rule off, or empty a field to go back to the ward's rule. An alert ends at the number after “until”.",
      ),
      ...rules.map(([name, text]) =>
        field(
          ruleName(name) + (Object.hasOwn(own, name) ? " (this patient's own)" : ""),
          h(
            "textarea",
            { name: `alert.${name}`, class: "rule", rows: text.length > 70 ? 2 : 1 },
            text,
          ),
        ),
      ),
      h(
        "div",
        "row",
        field("New rule's name", { name: "name", pattern: "[a-z0-9\\-]+", placeholder: "fever" }),
        field("New rule", {
          name: "rule",
          placeholder: "body-temperature > 38.5, medium",
          class: "rule",
        }),
      ),
    ],
    async (values) => {
      if (Boolean(values.name) !== Boolean(values.rule))
        throw new Error("A new rule needs both a name and a text.");
      const changes = rules
        .filter(([name, text]) => values[`alert.${name}`] !== text)
        .map(([name]) =>
          values[`alert.${name}`]
            ? `alert.${name}=${values[`alert.${name}`].replace(/\s+/g, " ")}`
            : `unset=alert.${name}`,
        );
      await tune(summary, [
        ...changes,
        ...(values.name ? [`alert.${values.name}=${values.rule}`] : []),
      ]);
      done("The limits are saved.");
    },
  );
}

/**
 * @param {() => Summary} summary
 * @param {Me} me
 * @param {() => void} changed
 */
export function actionButtons(summary, me, changed) {
  /** @type {[string, string, Action][]} */
  const actions = [
    ["Cuff reading", "enter", enterCuff],
    ["Event", "enter", enterEvent],
    ["Sleep study", "settings", startStudy],
    ["Limits", "settings", setLimits],
  ];
  /** @param {string} message */
  const done = (message) => {
    tell(message);
    changed();
  };
  return actions
    .filter(([, needs]) => me.may[needs])
    .map(([text, , action]) => button(text, () => action(summary(), done, me)));
}
