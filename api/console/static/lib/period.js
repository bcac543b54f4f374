// A choice of dates, and a panel that lists a report's rows for them.

import { kept } from "./address.js";
import { all, get } from "./api.js";
import { h, show } from "./dom.js";
import { DATE_FIELD } from "./fields.js";
import { addDays, count, dateOf } from "./format.js";
import { keepCurrent } from "./live.js";
import { empty, muted, panel, table } from "./parts.js";

const MOST_ROWS = 500;

/**
 * `usual` is each end's distance in days from the exchange's date. An end that is left blank goes back to it. `read`
 * gives the dates, and `about` is for `keepCurrent`.
 */
export function periodPicker(name, usual) {
  const keyOf = (end) => `${name.toLowerCase().replaceAll(" ", "_")}_${end}`;
  const chosen = kept({ [keyOf("from")]: null, [keyOf("to")]: null });
  const input = (end) => h("input", { ...DATE_FIELD, "aria-label": `${name} ${end}`, value: chosen[keyOf(end)] });
  const inputs = { from: input("from"), to: input("to") };
  let dates = {};

  // A date that is still being typed is not in force, and is put back if it is left unfinished.
  function drawDates() {
    for (const [end, each] of Object.entries(inputs)) {
      if (each !== document.activeElement || !(each.value || each.validity.badInput)) {
        each.value = chosen[keyOf(end)] ?? dates[end] ?? "";
      }
    }
  }

  for (const [end, each] of Object.entries(inputs)) {
    const choose = () => each.validity.valid && (chosen[keyOf(end)] = each.value);
    chosen[keyOf(end)] = each.validity.valid && each.value;
    each.addEventListener("change", choose);
    each.addEventListener("blur", drawDates);
  }

  async function read() {
    const today = dateOf((await get("/clock")).now);
    dates = { from: addDays(today, usual.from), to: addDays(today, usual.to) };
    drawDates();
    return { from: chosen[keyOf("from")] ?? dates.from, to: chosen[keyOf("to")] ?? dates.to };
  }

  return { element: h("div", { class: "period" }, inputs.from, muted("to"), inputs.to), read, about: () => chosen };
}

/** Newest first. It is always read for some dates, since a report may be worked out from all history. */
export function reportPanel(signal, { title, report, daysBack, headings, row, nothing, ...live }) {
  const { element, tools, body } = panel(title);
  const period = periodPicker(title, { from: -daysBack, to: 0 });
  const load = async (unwanted) => all(`/reports/${report}`, await period.read(), unwanted);
  const clear = () => show(tools);
  const refresh = keepCurrent(signal, { load, draw, into: body, about: period.about, clear, ...live });

  function draw(rows) {
    const latest = rows.slice(-MOST_ROWS).reverse();
    show(tools, muted(rows.length > MOST_ROWS && `The last ${MOST_ROWS} of `, count(rows.length)));
    show(body, rows.length ? table(headings, latest.map(row)) : empty(nothing));
  }

  tools.after(period.element);
  return { element, refresh };
}
