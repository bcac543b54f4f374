// Moving the manual clock.

import { change, get, Problem } from "./api.js";
import { ask } from "./dialog.js";
import { now, readClock } from "./feed.js";
import { TIME_FIELD, whole } from "./fields.js";
import { dateTime, exactTime } from "./format.js";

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

async function distance({ way, advance_ms: amount, unit, time }) {
  if (way === "by") {
    if (typeof whole(amount) !== "number") throw Problem.about("advance_ms", "Must be a whole number.");
    return whole(amount) * unit;
  }
  const ahead = Date.parse(time) - Date.parse((await get("/clock")).now);
  if (ahead <= 0) throw Problem.about("time", "The clock only moves forward.");
  return ahead;
}

export function moveClock() {
  const [by, to] = WAYS.map(([way]) => ({ onlyIf: ["way", way], required: true }));
  ask({
    title: "Move the clock?",
    intro: `It is ${dateTime(now())} in New York. Whatever falls due happens, in order: auctions end, scheduled classes open and close, and series expire. The clock cannot go back.`,
    fields: [
      { name: "way", label: "Move it", choices: WAYS },
      { name: "advance_ms", label: "Amount", value: 1, inputmode: "numeric", autofocus: true, ...by },
      { name: "unit", label: "Unit", choices: UNITS, value: "1000", ...by },
      { name: "time", label: "New York time", ...TIME_FIELD, value: dateTime(now()).replace(" ", "T"), ...to },
    ],
    confirm: "Move clock",
    async submit(values) {
      const moved = await change("POST", "/clock", { advance_ms: await distance(values) });
      // The move is made, so a failed read must not invite a second.
      await readClock().catch(() => {});
      return `It is now ${exactTime(moved.now)}.`;
    },
  });
}
