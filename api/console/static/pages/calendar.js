// The trading days that scheduled classes follow, and the MOC's overrides of them.

import { change, get } from "../lib/api.js";
import { ask, REASON } from "../lib/dialog.js";
import { h, show } from "../lib/dom.js";
import { DATE_FIELD } from "../lib/fields.js";
import { timeOfDay, weekday } from "../lib/format.js";
import { keepCurrent } from "../lib/live.js";
import { badge, button, empty, muted, panel, table } from "../lib/parts.js";
import { periodPicker } from "../lib/period.js";

const USUAL_CLOSE = "16:00";
const AT_ONCE = "If this changes the state that is due now, scheduled classes take it at once.";
const PUBLIC_REASON = { ...REASON, hint: "Participants can read it." };
const KINDS = [
  ["closed", "Closed all day"],
  ["time", "Another closing time"],
];

const minuteOf = (time) => timeOfDay(time).slice(0, 5);
const dated = (date) => [muted(weekday(date), " "), date];

export function calendarPage(signal) {
  const [days, overridden] = [panel("Trading days"), panel("Overrides")];
  const period = periodPicker("Calendar", { from: 0, to: 365 }, () => refresh());
  const load = async () => get("/calendar", await period.read());
  const when = ({ type }) => type === "calendar.changed";
  const refresh = keepCurrent(signal, { load, draw, into: days.body, when, restMs: 200 });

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
  overridden.tools.after(button("Override a date…", () => override({}), { class: "primary" }));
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
      button("Change…", () => override(overriding ?? { date }), { "aria-label": `Change ${date}` }),
    ],
  };
}

const overrideRow = ({ date, closed, closes_at, reason }) => ({
  key: date,
  cells: [
    dated(date),
    closed ? badge("Closed", "bad") : `Closes at ${closes_at}`,
    h("span", { class: "wrap" }, reason),
    button("Restore…", () => restore(date), { "aria-label": `Restore ${date}` }),
  ],
});

const hoursOf = ({ date, closes_at }) => `${date} ${closes_at ? `closes at ${minuteOf(closes_at)}` : "is closed"}.`;

function override({ date, closes_at }) {
  ask({
    title: "Override a date",
    intro: `Classes with a manual schedule are not affected. ${AT_ONCE}`,
    fields: [
      { name: "date", label: "Date", ...DATE_FIELD, value: date, required: true },
      { name: "kind", label: "That day", choices: KINDS, value: closes_at ? "time" : "closed" },
      {
        name: "closes_at",
        label: "Closes at",
        value: closes_at,
        required: true,
        onlyIf: ["kind", "time"],
        hint: "New York time, such as 14:00. It makes any date a trading day.",
      },
      PUBLIC_REASON,
    ],
    confirm: "Override",
    danger: true,
    async submit({ date, kind, closes_at, reason }) {
      const hours = kind === "closed" ? { closed: true } : { closes_at };
      return hoursOf(await change("PUT", `/calendar/${date}`, { ...hours, reason }));
    },
  });
}

function restore(date) {
  ask({
    title: `Restore ${date}?`,
    intro: `It will follow the New York Stock Exchange again. ${AT_ONCE}`,
    fields: [REASON],
    confirm: "Restore",
    submit: async (values) => `Restored: ${hoursOf(await change("DELETE", `/calendar/${date}`, values))}`,
  });
}
