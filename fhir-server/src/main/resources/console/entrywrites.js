// Storing, correcting and withdrawing cuff readings and events.

import { get, post, request } from "./api.js";
/** @import { Component, Summary } from "./types.js" */

/** @typedef {{systolic?: number, diastolic?: number, mean?: number | null, event?: string}} Content */
/** @typedef {Content & {source: string, time: number, imported: boolean}} Listed An entry in force. */

/** @type {["systolic" | "diastolic" | "mean", string, string[]][]} The first code is the one written. */
const PRESSURES = [
  ["systolic", "Systolic", ["8480-6"]],
  ["diastolic", "Diastolic", ["8462-4"]],
  ["mean", "Mean", ["8478-0", "76536-2", "150023"]],
];

/** @param {string} code */
const loinc = (code) => ({ coding: [{ system: "http://loinc.org", code }] });

/** @param {string | undefined} code */
const eventCode = (code) => ({ coding: [{ system: "urn:pulsegate:event", code }] });

/**
 * @param {Content} content
 * @param {Component[]} old What another system wrote beside the numbers is kept.
 */
function components(content, old) {
  const own = PRESSURES.map(([, , codes]) =>
    old.find((part) => part.code.coding?.some((coding) => codes.includes(coding.code ?? ""))),
  );
  return [
    ...PRESSURES.flatMap(([name, text, [code]], i) =>
      content[name]
        ? [
            {
              code: own[i]?.code ?? { ...loinc(code), text },
              valueQuantity: {
                value: content[name],
                unit: "mmHg",
                system: "http://unitsofmeasure.org",
                code: "mm[Hg]",
              },
            },
          ]
        : [],
    ),
    ...old.filter((part) => !own.includes(part)),
  ];
}

/**
 * What is entered for a simulated patient is test data too. The source asks the server to name the
 * Encounter.
 *
 * @param {Summary} summary
 */
function common({ patient, stays }) {
  const simulated = stays.length > 0 && stays.every((stay) => stay.simulated);
  const testData = { system: "http://terminology.hl7.org/CodeSystem/v3-ActReason", code: "HTEST" };
  return {
    subject: { reference: `Patient/${patient}` },
    meta: { source: "urn:pulsegate:console", ...(simulated ? { security: [testData] } : {}) },
  };
}

/**
 * @param {Summary} summary
 * @param {Content} content
 * @param {string} time
 */
export function addEntry(summary, content, time) {
  const category = "http://terminology.hl7.org/CodeSystem/observation-category";
  return content.event
    ? post("fhir/Procedure", {
        resourceType: "Procedure",
        status: "completed",
        ...common(summary),
        performedDateTime: time,
        code: eventCode(content.event),
      })
    : post("fhir/Observation", {
        resourceType: "Observation",
        status: "final",
        ...common(summary),
        effectiveDateTime: time,
        category: [{ coding: [{ system: category, code: "vital-signs" }] }],
        code: { ...loinc("85354-9"), text: "Blood pressure by cuff" },
        component: components(content, []),
      });
}

/**
 * @param {Record<string, any>} resource
 */
const withoutLabel = (resource) =>
  JSON.stringify({ ...resource, meta: null, encounter: undefined });

/**
 * Updates the version that was on show, and no later one, unless that only names another Encounter.
 *
 * @param {Listed} entry
 * @param {(resource: Record<string, any>) => void} edit
 */
async function update({ source }, edit) {
  const [url] = source.split("/_history/");
  const [shown, latest] = await Promise.all([get(`fhir/${source}`), get(`fhir/${url}`)]);
  const resource = withoutLabel(shown) === withoutLabel(latest) ? latest : shown;
  const version = resource.meta.versionId;
  // A narrative would go on saying what was wrong.
  delete resource.text;
  edit(resource);
  await request("fhir", {
    method: "POST",
    type: "application/fhir+json",
    body: JSON.stringify({
      resourceType: "Bundle",
      type: "transaction",
      entry: [{ resource, request: { method: "PUT", url, ifMatch: `W/"${version}"` } }],
    }),
  });
}

/** @param {{status?: number}} error */
const explain = (error) =>
  Promise.reject(
    [404, 409, 410, 412].includes(error.status ?? 0)
      ? new Error("Somebody has changed this entry meanwhile. Cancel, and look at the list again.")
      : error,
  );

/**
 * @param {string} patientId
 * @param {Listed} entry
 * @param {Content} content
 * @param {string} [time] None leaves it as it is.
 */
export function correctEntry(patientId, entry, content, time) {
  const { event, systolic, diastolic } = content;
  return (
    entry.imported
      ? post(`api/entries/${patientId}`, {
          source: entry.source,
          time: time ?? new Date(Math.round(entry.time * 1000)).toISOString(),
          ...(event ? { event } : { systolic, diastolic }),
        })
      : update(entry, (resource) => {
          const isProcedure = resource.resourceType === "Procedure";
          const element = isProcedure ? "performed" : "effective";
          if (!isProcedure) resource.status = "amended";
          if (!event) resource.component = components(content, resource.component);
          if (event !== entry.event) resource.code = eventCode(event);
          if (!time) return;
          Object.keys(resource)
            .filter((key) => key.replace(/^_/, "").startsWith(element))
            .forEach((key) => delete resource[key]);
          resource[`${element}DateTime`] = time;
        })
  ).catch(explain);
}

/**
 * @param {string} patientId
 * @param {Listed} entry
 */
export const withdrawEntry = (patientId, entry) =>
  (entry.imported
    ? post(`api/entries/${patientId}`, { source: entry.source, withdraw: true })
    : update(entry, (resource) => (resource.status = "entered-in-error"))
  ).catch(explain);
