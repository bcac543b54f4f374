// Moving the manual clock.

import { all, change, get, Problem } from "./api.js";
import { edit } from "./dialog.js";
import { caution, effectsOf, preview, someClasses } from "./effects.js";
import { readClock } from "./feed.js";
import { TIME_FIELD } from "./fields.js";
import { dateOf, dateTime, exactTime, plural, weekday } from "./format.js";
import { readCount } from "./parse.js";
import { lengthOf } from "./wording.js";

const MOST_MS = 3_653 * 86_400_000;
const WAYS = [
  ["by", "By a length of time"],
  ["to", "To a time"],
];
const UNITS = [
  ["1", "Milliseconds"],
  ["1000", "Seconds"],
  ["60000", "Minutes"],
  ["3600000", "Hours"],
  ["86400000", "Days"],
];

/**
 * From the exchange's time to that asked for, in milliseconds. A length counts from `shown`, the time that the dialog
 * gave, so neither a retry nor somebody else's move takes the clock further than it said.
 */
async function span({ way, advance_ms: amount, unit, time }, shown) {
  const start = Date.parse((await get("/clock")).now);
  const [field, end] = way === "by" ? ["advance_ms", shown + amount * unit] : ["time", Date.parse(time)];
  if (end <= start) throw Problem.about(field, `The clock only moves forward, and it is ${dateTime(start)}.`);
  if (end - start > MOST_MS) throw Problem.about(field, "The clock moves ten years at most.");
  return [start, end];
}

async function effectsBetween(start, end) {
  const [foreseen, circulars] = await Promise.all([
    preview("POST", "/clock", { advance_ms: end - start }),
    all("/circulars", { status: "pending" }),
  ]);
  // A class that ends in the state it began in is listed because it closes on the way.
  const closing = foreseen.classes.filter((each) => each.state === each.new_state).map(({ symbol }) => symbol);
  const due = circulars.filter(({ effective_at }) => Date.parse(effective_at) <= end).length;
  return [
    `Moves the clock by ${lengthOf(end - start)}, to ${weekday(dateOf(end))} ${dateTime(end)}. It cannot go back.`,
    closing.length > 0 && caution(`Passes the close of ${someClasses(closing)}.`),
    ...effectsOf(foreseen),
    due > 0 && `Brings ${plural(due, "pending circular")} due.`,
  ];
}

export function moveClock() {
  edit("/clock", (clock) => formFrom(Date.parse(clock.now)));
}

function formFrom(shown) {
  const [by, to] = WAYS.map(([way]) => ({ onlyIf: ["way", way], required: true }));
  return {
    title: "Move the clock?",
    intro: `It is ${dateTime(shown)} in New York. Whatever falls due happens, in order: auctions end, scheduled classes open and close, and series expire.`,
    fields: [
      { name: "way", label: "Move it", choices: WAYS },
      { name: "advance_ms", label: "Amount", value: 1, read: readCount, inputmode: "numeric", autofocus: true, ...by },
      { name: "unit", label: "Unit", choices: UNITS, value: "1000", ...by },
      { name: "time", label: "New York time", ...TIME_FIELD, value: dateTime(shown), ...to },
    ],
    confirm: "Move clock",
    effects: async (values) => effectsBetween(...(await span(values, shown))),
    async submit(values) {
      const [start, end] = await span(values, shown);
      const moved = await change("POST", "/clock", { advance_ms: end - start });
      // The move is made, so a failed read must not invite a second.
      await readClock().catch(() => {});
      return `It is now ${exactTime(moved.now)}.`;
    },
  };
}
