// The audit log: search and export; and the check of a patient's results.

import { get, post, resources } from "./api.js";
import { saveCsv } from "./csv.js";
import { badge, card, empty, facts, h, render, table } from "./dom.js";
import { stamp, words } from "./format.js";
import { button, choice, field, form, isoTime, tell } from "./forms.js";
import { linkTo } from "./links.js";
/** @import { Bundle, Page, Reference } from "./types.js" */

/**
 * @typedef {object} AuditEvent
 * @property {string} id
 * @property {string} recorded
 * @property {string} outcome
 * @property {string} [outcomeDesc]
 * @property {{code: string}[]} subtype
 * @property {{altId?: string, role?: {text?: string}[], network?: {address?: string}}[]} agent
 * @property {{what?: Reference, description?: string, role: {code: string}}[]} [entity]
 */

const DEEDS = [
  "read",
  "vread",
  "search-type",
  "create",
  "update",
  "delete",
  "transaction",
  "operation",
  "history-instance",
  "history-type",
  "export",
  "sign-in",
  "credential",
  "association",
  "settings",
  "ingest",
  "delivery",
];
const MOST_EXPORTED = 200_000;
const VERIFY_MS = 3_600_000;

/** @type {Record<string, string>} */
const OUTCOMES = { 0: "Done", 4: "Refused", 8: "Failed" };

/** @param {AuditEvent} event */
function flatten({ id, recorded, outcome, outcomeDesc, subtype, agent: [agent], entity = [] }) {
  /** @param {string} role */
  const of = (role) => entity.find((one) => one.role.code === role);
  return {
    id,
    time: recorded,
    who: agent.altId,
    role: agent.role?.[0]?.text,
    address: agent.network?.address,
    action: subtype[0].code,
    outcome: OUTCOMES[outcome],
    patient: of("1")?.what?.reference,
    resource: of("4")?.what?.reference ?? of("4")?.what?.display,
    request: of("24")?.description,
    detail: outcomeDesc,
  };
}

/** @param {Record<string, string>} values */
function searchFor({ from, to, ...others }) {
  const pairs = Object.entries(others)
    .filter(([, value]) => value)
    .map(([name, value]) => [name, value.replace(/[\\,|$]/g, "\\$&")]);
  const times = [from && `ge${isoTime(from)}`, to && `lt${isoTime(to)}`]
    .filter(Boolean)
    .map((value) => ["date", value]);
  return `fhir/AuditEvent?${new URLSearchParams([...pairs, ...times, ["_sort", "-date"]])}`;
}

/**
 * The server may know itself by another name than this page does, so only the query is followed.
 *
 * @param {Bundle<AuditEvent>} bundle
 */
function nextPage(bundle) {
  const url = bundle.link?.find((link) => link.relation === "next")?.url;
  return url && `fhir/AuditEvent${new URL(url).search}`;
}

/** @param {string} search */
async function exportAll(search) {
  const rows = [];
  for (let /** @type {string | undefined} */ path = `${search}&_count=1000`; path; ) {
    /** @type {Bundle<AuditEvent>} */
    const bundle = await get(path);
    rows.push(...resources(bundle).map(flatten));
    path = nextPage(bundle);
    if (path && rows.length >= MOST_EXPORTED)
      throw new Error(
        `This search finds over ${MOST_EXPORTED} events. Export it in shorter times.`,
      );
  }
  if (rows.length === 0) throw new Error("This search finds nothing to export.");
  saveCsv("audit.csv", [Object.keys(rows[0]), ...rows.map(Object.values)]);
  tell(`${rows.length} events are exported.`);
}

/** @param {ReturnType<typeof flatten>[]} rows */
function eventTable(rows) {
  return rows.length === 0
    ? empty("No event matches", "Widen the time, or clear a field. A patient is found by their id.")
    : table(
        ["Time", "Who", "Action", "Outcome", "Patient", "What"],
        rows.map((row) => [
          stamp(row.time),
          [row.who, h("small", {}, [row.role, row.address].filter(Boolean).join(", "))],
          words(row.action),
          badge(
            `${row.outcome === "Done" ? "✓" : "!"} ${row.outcome}`,
            row.outcome === "Done" ? "good" : "silent",
          ),
          linkTo(row.patient, row.patient?.replace("Patient/", "")),
          [linkTo(row.resource), h("small", {}, row.request), h("small", {}, row.detail)],
        ]),
      );
}

function verifyCard() {
  const outcome = h("div", { role: "status" });
  const fields = h(
    "div",
    "row",
    field("Patient's id", { name: "patient" }),
    field("From", { name: "start", type: "datetime-local" }),
    field("To", { name: "end", type: "datetime-local" }),
  );
  return card(
    "Verify the record",
    h(
      "p",
      "muted",
      "Checks the hash chain, and derives results again from their samples. With no field filled in it checks everything, which can take long.",
    ),
    form("Verify", [fields], async ({ patient, start, end }) => {
      render(outcome);
      /** @type {{passed: boolean, faults: string[], counts: Record<string, number>}} */
      const found = await post(
        "api/verify",
        { patient: patient || undefined, start: isoTime(start), end: isoTime(end) },
        { patienceMs: VERIFY_MS },
      );
      render(
        outcome,
        h(
          "p",
          `verdict ${found.passed ? "reproduced" : "differs"}`,
          found.passed ? "✓ No mismatch" : `✗ Mismatches: ${found.counts.faults}`,
        ),
        facts(Object.entries(found.counts).map(([name, count]) => [words(name), String(count)])),
        h(
          "ul",
          {},
          found.faults.map((text) => h("li", {}, text)),
        ),
      );
    }),
    outcome,
  );
}

/** @param {Page} page */
export function auditPage({ root, query, me }) {
  const list = h("div");
  /**
   * @param {string} path
   * @param {ReturnType<typeof flatten>[]} before
   */
  const show = async (path, before) => {
    /** @type {Bundle<AuditEvent>} */
    const bundle = await get(path);
    const [rows, next] = [[...before, ...resources(bundle).map(flatten)], nextPage(bundle)];
    render(list, eventTable(rows), next && button("Show older", () => show(next, rows)));
  };
  const fields = h(
    "div",
    "row",
    field("Patient", { name: "patient", value: query.get("patient") ?? "" }),
    field("Who", { name: "agent" }),
    field("Resource", {
      name: "entity",
      placeholder: "Observation/ID",
      value: query.get("entity") ?? "",
    }),
    field(
      "Action",
      choice("subtype", [
        ["", "Any"],
        ...DEEDS.map((deed) => /** @type {[string, string]} */ ([deed, words(deed)])),
      ]),
    ),
    field("Outcome", choice("outcome", [["", "Any"], ...Object.entries(OUTCOMES)])),
    field("From", { name: "from", type: "datetime-local" }),
    field("To", { name: "to", type: "datetime-local" }),
  );
  const typed = () =>
    Object.fromEntries(
      [...new FormData(search)].map(([name, value]) => [name, String(value).trim()]),
    );
  const search = form(
    "Search",
    [fields],
    (values) => (render(list), show(`${searchFor(values)}&_count=25`, [])),
    button("Export CSV", () => exportAll(searchFor(typed()))),
  );
  root.append(
    h(
      "div",
      "heading",
      h("h1", {}, "Audit"),
      h("span", "muted", "Click any number on the ward or on a patient's page for its trail."),
    ),
    card("Audit log", search, list),
    me.may.verify ? verifyCard() : "",
  );
  search.requestSubmit();
}
