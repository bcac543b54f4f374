// Loading an option chain file, and what came of it.

import { Problem, request } from "../lib/api.js";
import { ask, closingRow, openView } from "../lib/dialog.js";
import { h, show } from "../lib/dom.js";
import { caution, someClasses } from "../lib/effects.js";
import { DAY_FIELD } from "../lib/fields.js";
import { count, plural, words } from "../lib/format.js";
import { pagedList } from "../lib/paging.js";
import { facts, named, table } from "../lib/parts.js";
import { inPlainWords } from "../lib/wording.js";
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
    ...DAY_FIELD,
  },
  { name: "option_type", label: "Option type", choices: [FROM_FILE, ...named(["call", "put"])] },
  { name: "date_order", label: "Date order", choices: [FROM_FILE, ...DATE_ORDERS] },
  { name: "strike_unit", label: "Strike unit", choices: [FROM_FILE, ...named(["dollars", "thousandths"])] },
];

async function upload({ body: file, reason, ...options }, preview = null) {
  const body = await file.arrayBuffer().catch(() => {
    throw Problem.about("body", "It has changed or moved since you chose it. Choose it again.");
  });
  const reply = await request("POST", "/chains", {
    body,
    query: { ...options, file_name: file.name, preview },
    headers: { "Content-Type": "application/octet-stream" },
    patienceMs: PATIENCE_MS,
  });
  return { ...reply.body, warnings: reply.body.warnings.map((each) => inPlainWords(each, FIELDS)) };
}

export function loadChain() {
  ask({
    title: "Load an option chain",
    intro: "This lists the file's unexpired series, makes their classes and sets their away quotes.",
    fields: FIELDS,
    confirm: "Load chain",
    costly: true,
    async effects(values) {
      const {
        listed,
        quoted,
        skipped,
        classes,
        warnings,
        new_series: added,
        new_classes: made,
      } = await upload(values, true);
      const symbols = classes.map(({ symbol }) => symbol);
      return [
        made.length > 0 &&
          caution(
            `Makes ${made.length === 1 ? "the class " : ""}${someClasses(made)}. A class cannot be removed or renamed.`,
          ),
        `Lists ${count(added)} new series${symbols.length ? ` in ${someClasses(symbols)}` : ""}.`,
        listed > added &&
          caution(`Replaces the away quotes of ${count(listed - added)} series that are listed already.`),
        listed > quoted && `The file has no quote for ${count(listed - quoted)} of its ${count(listed)} series.`,
        skipped.length > 0 &&
          `Skips ${plural(skipped.length, "row")}, starting with line ${skipped[0].line}: ${inPlainWords(skipped[0].reason, FIELDS)}`,
        ...warnings.map(caution),
      ];
    },
    async submit(values) {
      const loaded = await upload(values);
      // After this dialog has closed, so that focus returns to the page in the end.
      setTimeout(() => showLoaded(values.body.name, loaded));
    },
  });
}

function showLoaded(fileName, { listed, new_series: added, quoted, skipped, classes, warnings }) {
  const pager = h("div", { class: "tools" });
  const { body, signal } = openView(`Loaded ${fileName}`, "What was loaded", closingRow(pager));
  const summary = () => [
    facts([
      ["New series", count(added)],
      ["Listed already", count(listed - added)],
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
  const skippedRow = ({ line, reason }) => ({
    cells: [line, h("span", { class: "wrap whole" }, inPlainWords(reason, FIELDS))],
  });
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
