// Every report, a page at a time or whole as CSV.

import { isCorrection } from "../errors/correct.js";
import { kept } from "../lib/address.js";
import { get, Problem, send } from "../lib/api.js";
import { closingRow, openView } from "../lib/dialog.js";
import { h, show } from "../lib/dom.js";
import { DAY_FIELD } from "../lib/fields.js";
import { CLASS, filterBar, FIRM } from "../lib/filters.js";
import { exactTime, NONE, timeOfDay, words } from "../lib/format.js";
import { keepCurrent } from "../lib/live.js";
import { pagedList } from "../lib/paging.js";
import { button, empty, muted, named, notify, panel, select, table } from "../lib/parts.js";
import { requestCell } from "../orders/request.js";
import { orderLink, tradeLink } from "../why/links.js";

const FILTERS = [
  { name: "from", label: "From", ...DAY_FIELD, size: 11 },
  { name: "to", label: "To", ...DAY_FIELD, size: 11 },
  CLASS,
  FIRM,
  { name: "period", label: "Period", choices: [["", "Any"], ...named(["day", "month"])] },
];
const NUMBERS = ["smallint", "integer", "bigint", "numeric"];
const DOWNLOAD_MS = 31 * 60_000; // longer than the exchange allows one
const LONG_TEXT = 40;

export function reportsPage(signal) {
  const { element, tools, body } = panel("Reports");
  const [above, choice] = [h("div"), kept({ report: "trades" })];
  const listing = new AbortController();
  let reading = null;
  body.before(above);
  signal.addEventListener("abort", () => [listing, reading].forEach((each) => each?.abort()));
  keepCurrent(listing.signal, { load: () => get("/reports"), draw: ({ items }) => open(items), into: body });

  function open(reports) {
    const report = reports.find(({ name }) => name === choice.report) ?? reports[0];
    listing.abort();
    reading?.abort();
    reading = new AbortController();
    const fields = FILTERS.filter(({ name }) => report.filters.includes(name));
    const filters = filterBar("Report filters", fields, () => list.restart());
    const list = pagedList(reading.signal, {
      name: "the report",
      into: body,
      about: () => filters.texts,
      load,
      draw,
      clear: drawTools,
      when: isCorrection,
      restMs: 2_000,
    });

    async function load(page, unwanted) {
      const { now } = await get("/clock", {}, unwanted);
      return {
        now,
        ...(await filters.ask((query) => get(`/reports/${report.name}`, { ...query, ...page }, unwanted))),
      };
    }

    function draw(rows, { now }) {
      show(body, rows.length ? reportTable(report, rows) : empty("No row matches."));
      drawTools(now);
    }

    function onDownload() {
      if (filters.apply()) filters.ask((query) => download(report, query)).catch((fault) => notify(fault.message));
    }

    function choose(name) {
      choice.report = name;
      open(reports);
    }

    function drawTools(readAt) {
      const hasTimes = report.columns.some(isTime);
      show(
        tools,
        select("Report", named(reports.map(({ name }) => name).sort()), report.name, choose),
        button("Columns", () => explainColumns(report)),
        button("Download CSV", onDownload),
        muted(hasTimes && "Times are New York's in this table, and UTC in the CSV."),
        readAt && muted(`As of ${timeOfDay(readAt)}.`),
      );
    }

    show(body, empty("Loading…"));
    drawTools();
    element.querySelector(".pager")?.remove();
    tools.after(list.element);
    above.replaceChildren(h("p", { class: "about" }, report.description), fields.length ? filters.element : "");
  }

  return [element];
}

const isTime = ({ type }) => type.startsWith("timestamp");

const reportTable = ({ name: report, columns }, rows) =>
  table(
    columns.map(({ name, type }) => (NUMBERS.includes(type) ? `>${name}` : name)),
    rows.map((row) => ({
      key: row.id ?? row.trade_id,
      cells: columns.map((column) => cell(report, column, row[column.name])),
    })),
  );

function cell(report, { name, type }, value) {
  if (value === null) return muted(NONE);
  const subject = name === "id" ? report.replace(/s$/, "_id") : name;
  if (/^(first_)?trade_id$/.test(subject)) return tradeLink(value);
  if (subject.endsWith("order_id") && NUMBERS.includes(type)) return orderLink(value);
  if (isTime({ type })) return exactTime(value);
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

/** Such as `fills_ACME_BRK_from_2027-01-04_to_2027-01-08_UTC.csv`. */
function fileName({ name, columns }, { class: optionClass, participant, period, from, to }) {
  const parts = [name, optionClass, participant?.toUpperCase(), period, from && `from_${from}`, to && `to_${to}`];
  return `${[...parts, columns.some(isTime) && "UTC"].filter(Boolean).join("_")}.csv`;
}

/** A plain link cannot carry the key. The file is saved only once it is whole. */
async function download(report, query) {
  const name = fileName(report, query);
  if (downloading.has(name)) return notify(`${name} is still being fetched.`);
  downloading.add(name);
  notify(`Fetching ${name}…`);
  try {
    const options = { query: { ...query, format: "csv" }, patienceMs: DOWNLOAD_MS };
    const response = await send("GET", `/reports/${report.name}`, options);
    const href = URL.createObjectURL(await response.blob());
    h("a", { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
    notify(`${name} is downloaded.${report.columns.some(isTime) ? " Its times are in UTC." : ""}`);
  } catch (error) {
    notify(`${name} was not saved. ${error instanceof Problem ? error.message : "The download was cut short."}`);
  } finally {
    downloading.delete(name);
  }
}
