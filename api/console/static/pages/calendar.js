// The trading days that scheduled classes follow, and the MOC's overrides of them.

import { minuteOf, override, restore } from "../calendar/overrides.js";
import { get } from "../lib/api.js";
import { h, show } from "../lib/dom.js";
import { weekday } from "../lib/format.js";
import { keepCurrent } from "../lib/live.js";
import { badge, button, empty, muted, panel, table } from "../lib/parts.js";
import { periodPicker } from "../lib/period.js";

const USUAL_CLOSE = "16:00";

const dated = (date) => [muted(weekday(date), " "), date];

export function calendarPage(signal) {
  const [days, overridden] = [panel("Trading days"), panel("Overrides")];
  const period = periodPicker("Calendar", { from: 0, to: 365 });
  const load = async () => get("/calendar", await period.read());
  const when = ({ type }) => type === "calendar.changed";
  keepCurrent(signal, { load, draw, into: [days.body, overridden.body], about: period.about, when, restMs: 200 });

  function draw({ items, overrides }) {
    const byDate = new Map(overrides.map((each) => [each.date, each]));
    const rows = items.map((day) => dayRow(day, byDate.get(day.date)));
    const inOrder = overrides.toSorted((a, b) => a.date.localeCompare(b.date));
    show(
      days.body,
      rows.length
        ? table(["Date", "Opens", "Closes", "Note", ">Actions"], rows)
        : empty("There is no trading day on these dates."),
    );
    show(
      overridden.body,
      inOrder.length
        ? table(["Date", "Override", "Reason", ">Actions"], inOrder.map(overrideRow))
        : empty("These dates all follow the New York Stock Exchange."),
    );
  }

  show(days.tools, muted("A regular class's hours, New York"));
  days.tools.after(period.element);
  overridden.tools.after(button("Override a date…", () => override(null), { class: "primary" }));
  return [days.element, overridden.element];
}

function dayRow({ date, opens_at, closes_at }, overriding) {
  const closes = minuteOf(closes_at);
  return {
    key: date,
    cells: [
      dated(date),
      minuteOf(opens_at),
      closes,
      overriding ? badge("Override", "active") : closes < USUAL_CLOSE && badge("Half day", "warn"),
      button("Change…", () => override(date), { "aria-label": `Change ${date}` }),
    ],
  };
}

const overrideRow = ({ date, closed, closes_at, reason }) => ({
  key: date,
  cells: [
    dated(date),
    closed ? badge("Closed", "bad") : `Closes at ${closes_at}`,
    h("span", { class: "wrap" }, reason),
    [
      button("Change…", () => override(date), { "aria-label": `Edit the override of ${date}` }),
      button("Restore…", () => restore(date), { "aria-label": `Restore ${date}` }),
    ],
  ],
});
