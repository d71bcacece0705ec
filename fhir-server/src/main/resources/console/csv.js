// CSV that a spreadsheet opens as data, and never runs as a formula.

import { h } from "./dom.js";

/**
 * Text that could begin a formula gets an apostrophe in front. So does such text after a
 * semicolon or a tab, where a spreadsheet in another locale starts a new cell.
 *
 * @param {string | number | null | undefined} value
 */
function cell(value) {
  if (typeof value === "number") return String(value);
  const text = (value ?? "")
    .replace(/[\r\n]+/g, " ")
    .replace(/(^|[;\t])(?=[\s"]*[=+\-@＝＋－＠])/g, "$1'");
  return `"${text.replaceAll('"', '""')}"`;
}

/**
 * @param {string} name
 * @param {(string | number | null | undefined)[][]} rows
 */
export function saveCsv(name, rows) {
  // Without the mark, Excel takes UTF-8 for the local code page.
  const file = new Blob(["\uFEFF", ...rows.map((row) => `${row.map(cell).join()}\r\n`)], {
    type: "text/csv",
  });
  const href = URL.createObjectURL(file);
  h("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
