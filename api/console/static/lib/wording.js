// The API words its refusals and warnings for programs. These put them in the console's own terms.

import { dateTime, plural } from "./format.js";

const REWORDINGS = [
  [/ \(--[^)]*\)/g, ""], // how the command line writes an option
  [/ Send an option chain as the request's body\./g, ""],
  [/Give (it|them) as in /g, "Give $1 in this dialog, such as "],
  [/Change it with PATCH \/v1\/classes\/(\w+)\./g, "Change it in the Settings of $1."],
  [/\d{4}-\d\d-\d\dT[\d:.]+Z/g, (time) => `${dateTime(time)} New York`],
];

/** A field of `fields` that the text names, alone or as `name=value`, is called by its label. */
export function inPlainWords(text, fields = []) {
  const plain = REWORDINGS.reduce((said, [pattern, better]) => said.replace(pattern, better), text);
  return plain.replace(/\b([a-z_]+)(?:=(\S*[^\s.,;:)]))?/g, (said, name, value) => {
    const field = fields.find((each) => each.name === name);
    if (!field) return said;
    if (value) return `${field.label} “${nameOfChoice(field, value)}”`;
    return name.includes("_") ? `“${field.label}”` : said; // any other name is a plain word too
  });
}

/** Without the explanation that may follow a colon. */
export const nameOfChoice = ({ choices }, value) =>
  choices?.find(([each]) => each === value)?.[1].split(":")[0] ?? value;

const UNITS = {
  year: 365 * 86_400_000,
  day: 86_400_000,
  hour: 3_600_000,
  minute: 60_000,
  second: 1_000,
  millisecond: 1,
};

/** `1 day, 2 hours, 30 minutes`. */
export function lengthOf(milliseconds) {
  let left = milliseconds;
  const parts = Object.entries(UNITS).flatMap(([unit, size]) => {
    const whole = Math.floor(left / size);
    left %= size;
    return whole ? plural(whole, unit) : [];
  });
  return parts.join(", ") || "no time";
}
