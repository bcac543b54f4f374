// A choice of dates, and a panel that lists a report's rows for them.

import { all, get } from "./api.js";
import { h, show } from "./dom.js";
import { DATE_FIELD } from "./fields.js";
import { addDays, count, dateOf } from "./format.js";
import { keepCurrent } from "./live.js";
import { empty, muted, panel, table } from "./parts.js";

const MOST_ROWS = 500;

/** `usual` is each end's distance in days from the exchange's date. An end that is left blank goes back to it. */
export function periodPicker(name, usual, onchange) {
  const input = (end) => h("input", { ...DATE_FIELD, "aria-label": `${name} ${end}` });
  const inputs = { from: input("from"), to: input("to") };
  const chosen = {};
  for (const [end, each] of Object.entries(inputs)) {
    each.addEventListener("change", () => {
      if (!each.validity.valid) return; // it is still being typed
      chosen[end] = each.value;
      onchange();
    });
  }

  async function read() {
    const today = dateOf((await get("/clock")).now);
    const dates = { from: chosen.from || addDays(today, usual.from), to: chosen.to || addDays(today, usual.to) };
    for (const [end, each] of Object.entries(inputs)) {
      if (!each.value || each !== document.activeElement) each.value = dates[end];
    }
    return dates;
  }

  return { element: h("div", { class: "period" }, inputs.from, muted("to"), inputs.to), read };
}

/** Newest first. It is always read for some dates, since a report may be worked out from all history. */
export function reportPanel(signal, { title, report, daysBack, headings, row, nothing, ...live }) {
  const { element, tools, body } = panel(title);
  const period = periodPicker(title, { from: -daysBack, to: 0 }, () => refresh());
  const load = async () => all(`/reports/${report}`, await period.read());
  const refresh = keepCurrent(signal, { load, draw, into: body, ...live });

  function draw(rows) {
    const latest = rows.slice(-MOST_ROWS).reverse();
    show(tools, muted(rows.length > MOST_ROWS && `The last ${MOST_ROWS} of `, count(rows.length)));
    show(body, rows.length ? table(headings, latest.map(row)) : empty(nothing));
  }

  tools.after(period.element);
  return { element, refresh };
}
