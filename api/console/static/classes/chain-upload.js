// Loading an option chain file, and what came of it.

import { Problem, send } from "../lib/api.js";
import { ask, closingRow, openView } from "../lib/dialog.js";
import { h, show } from "../lib/dom.js";
import { DATE_FIELD } from "../lib/fields.js";
import { count, words } from "../lib/format.js";
import { pagedList } from "../lib/paging.js";
import { facts, named, table } from "../lib/parts.js";
import { SCHEDULES, TICKS } from "./settings.js";

const PATIENCE_MS = 300_000;
const FROM_FILE = ["", "As the file shows"];
const DATE_ORDERS = [
  ["mdy", "Month, day, year"],
  ["dmy", "Day, month, year"],
  ["ymd", "Year, month, day"],
];
const FIELDS = [
  { name: "body", label: "File", type: "file", required: true, hint: "CSV, JSON, .xlsx, .gz or .zip, up to 16 MB." },
  {
    section: ["New classes", "A class that exists keeps its settings."],
    name: "underlying",
    label: "Underlying",
    placeholder: FROM_FILE[1],
    hint: "It is also the root, if the file names no ticker.",
  },
  { name: "ticks", label: "Ticks", choices: [FROM_FILE, ...TICKS] },
  // Sent only if chosen, since the exchange warns of a setting that an existing class ignores.
  { name: "schedule", label: "Schedule", choices: [["", SCHEDULES[0][1]], ...SCHEDULES.slice(1)] },
  { name: "protections", label: "Protections", choices: [["", "None"], ...named(["standard"])] },
  {
    section: ["What the file leaves open", "Most files need none of these."],
    name: "expiry",
    label: "Expiry",
    ...DATE_FIELD,
  },
  { name: "option_type", label: "Option type", choices: [FROM_FILE, ...named(["call", "put"])] },
  { name: "date_order", label: "Date order", choices: [FROM_FILE, ...DATE_ORDERS] },
  { name: "strike_unit", label: "Strike unit", choices: [FROM_FILE, ...named(["dollars", "thousandths"])] },
];

export function loadChain() {
  ask({
    title: "Load an option chain",
    intro: "This lists the file's unexpired series, makes their classes and sets their away quotes.",
    fields: FIELDS,
    confirm: "Load chain",
    async submit({ body: file, ...options }) {
      const body = await file.arrayBuffer().catch(() => {
        throw Problem.about("body", "It has changed or moved since you chose it. Choose it again.");
      });
      const response = await send("POST", "/chains", {
        body,
        query: { ...options, file_name: file.name },
        headers: { "Content-Type": "application/octet-stream" },
        signal: AbortSignal.timeout(PATIENCE_MS),
      });
      const loaded = await response.json();
      // After this dialog has closed, so that focus returns to the page in the end.
      setTimeout(() => showLoaded(file.name, loaded));
    },
  });
}

function showLoaded(fileName, { listed, quoted, skipped, classes, warnings }) {
  const pager = h("div", { class: "tools" });
  const { body, signal } = openView(`Loaded ${fileName}`, "What was loaded", closingRow(pager));
  const summary = () => [
    facts([
      ["Series listed", count(listed)],
      ["With a quote", count(quoted)],
      ["Rows skipped", count(skipped.length)],
    ]),
    warnings.length > 0 && [h("h3", null, "Warnings"), warnings.map((text) => h("p", { class: "warn" }, text))],
    h("h3", null, "Classes"),
    table(
      ["Class", "Underlying", "Ticks"],
      classes.map(({ symbol, underlying, ticks }) => ({ cells: [symbol, underlying, words(ticks)] })),
    ),
  ];
  const skippedRow = ({ line, reason }) => ({ cells: [line, h("span", { class: "wrap whole" }, reason)] });
  const list = pagedList(signal, {
    name: "skipped rows",
    into: body,
    load({ after, limit }) {
      const end = (after ?? 0) + limit;
      return { items: skipped.slice(end - limit, end), next: end < skipped.length ? end : null };
    },
    draw: (rows) =>
      show(
        body,
        summary(),
        rows.length > 0 && [h("h3", null, "Skipped rows"), table(["Line", "Why"], rows.map(skippedRow))],
      ),
  });
  pager.append(list.element);
}
