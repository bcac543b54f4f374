// Every report, a page at a time or whole as CSV.

import { get, Problem, send } from "../lib/api.js";
import { closingRow, openView } from "../lib/dialog.js";
import { h, show } from "../lib/dom.js";
import { DATE_FIELD } from "../lib/fields.js";
import { CLASS, filterBar, FIRM } from "../lib/filters.js";
import { exactTime, NONE, words } from "../lib/format.js";
import { keepCurrent } from "../lib/live.js";
import { pagedList } from "../lib/paging.js";
import { button, empty, muted, named, notify, panel, select, table } from "../lib/parts.js";
import { requestCell } from "../orders/request.js";
import { orderLink, tradeLink } from "../why/links.js";

const FILTERS = [
  { name: "from", label: "From", ...DATE_FIELD },
  { name: "to", label: "To", ...DATE_FIELD },
  CLASS,
  FIRM,
  { name: "period", label: "Period", choices: [["", "Any"], ...named(["day", "month"])] },
];
const NUMBERS = ["smallint", "integer", "bigint", "numeric"];
const DOWNLOAD_MS = 31 * 60_000; // longer than the exchange allows one
const LONG_TEXT = 40;

// They outlast a visit to another page.
const typed = {};
let chosen = "trades";

export function reportsPage(signal) {
  const { element, tools, body } = panel("Reports");
  const above = h("div");
  let reading = null;
  body.before(above);
  signal.addEventListener("abort", () => reading?.abort());
  keepCurrent(signal, { load: () => get("/reports"), draw: ({ items }) => reading || open(items), into: body });

  function open(reports) {
    const report = reports.find(({ name }) => name === chosen);
    reading?.abort();
    reading = new AbortController();
    const fields = FILTERS.filter(({ name }) => report.filters.includes(name));
    const filters = filterBar("Report filters", fields, typed, () => list.restart());
    const list = pagedList(reading.signal, {
      name: "the report",
      into: body,
      load: (page) => get(`/reports/${report.name}`, { ...filters.query(), ...page }),
      draw: (rows) => show(body, rows.length ? reportTable(report, rows) : empty("No row matches.")),
    });
    const choose = (name) => {
      chosen = name;
      open(reports);
    };
    show(body, empty("Loading…"));
    show(
      tools,
      select("Report", named(reports.map(({ name }) => name).sort()), chosen, choose),
      button("Columns", () => explainColumns(report)),
      button("Download CSV", () => filters.apply() && download(report.name, filters.query())),
    );
    element.querySelector(".pager")?.remove();
    tools.after(list.element);
    above.replaceChildren(h("p", { class: "about" }, report.description), fields.length ? filters.element : "");
  }

  return [element];
}

const reportTable = ({ name: report, columns }, rows) =>
  table(
    columns.map(({ name, type }) => (NUMBERS.includes(type) ? `>${name}` : name)),
    rows.map((row) => ({ cells: columns.map((column) => cell(report, column, row[column.name])) })),
  );

function cell(report, { name, type }, value) {
  if (value === null) return muted(NONE);
  const subject = name === "id" ? report.replace(/s$/, "_id") : name;
  if (/^(first_)?trade_id$/.test(subject)) return tradeLink(value);
  if (subject.endsWith("order_id") && NUMBERS.includes(type)) return orderLink(value);
  if (type.startsWith("timestamp")) return exactTime(value);
  if (Array.isArray(value)) return value.join(", ");
  if (typeof value === "object") return requestCell(words(name), value);
  return String(value).length > LONG_TEXT ? h("span", { class: "wrap long" }, value) : String(value);
}

function explainColumns({ name, columns }) {
  const rows = columns.map((each) => ({
    cells: [each.name, h("span", { class: "wrap whole" }, each.description, muted(` ${each.type}`))],
  }));
  show(openView(`Columns of ${name}`, "Columns", closingRow()).body, table(["Column", "Meaning"], rows));
}

const downloading = new Set();

/** A plain link cannot carry the key. The file is saved only once it is whole. */
async function download(report, query) {
  const name = `${report}.csv`;
  if (downloading.has(name)) return notify(`${name} is still being fetched.`);
  downloading.add(name);
  notify(`Fetching ${name}…`);
  try {
    const options = { query: { ...query, format: "csv" }, patienceMs: DOWNLOAD_MS };
    const response = await send("GET", `/reports/${report}`, options);
    const href = URL.createObjectURL(await response.blob());
    h("a", { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
    notify(`${name} is downloaded.`);
  } catch (error) {
    notify(`${name} was not saved. ${error instanceof Problem ? error.message : "The download was cut short."}`);
  } finally {
    downloading.delete(name);
  }
}
