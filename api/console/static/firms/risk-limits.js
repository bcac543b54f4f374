// A firm's two risk limits.

import { change, get, Problem } from "../lib/api.js";
import { ask, REASON } from "../lib/dialog.js";
import { whole } from "../lib/fields.js";
import { words } from "../lib/format.js";
import { notify } from "../lib/parts.js";

const KINDS = {
  quotes: "Counts the fills of its quotes, class by class, and cancels its quotes in that class.",
  activity: "Counts all its fills, and pulls its Kill Switch with lock-out.",
};
const FIGURES = { window_ms: "window, ms", trades: "trades", contracts: "contracts", premium: "premium, $" };

const fieldsOf = (kind, limit) =>
  Object.entries(FIGURES).map(([name, label], at) => ({
    name: `${kind}.${name}`,
    label: `${words(kind)}: ${label}`,
    value: limit?.[name],
    inputmode: "decimal",
    section: at === 0 && [`${words(kind)} limit${limit ? "" : " (not set)"}`, KINDS[kind]],
  }));

function limitFrom(kind, values) {
  const given = Object.keys(FIGURES)
    .map((name) => [name, values[`${kind}.${name}`]])
    .filter(([, text]) => text !== null)
    .map(([name, text]) => [name, name === "premium" ? text : whole(text)]);
  if (given.length === 1 && given[0][0] === "window_ms") {
    throw new Problem(`${words(kind)}: give one or more of trades, contracts and premium, or clear the window.`);
  }
  return given.length ? Object.fromEntries(given) : null;
}

export async function editRiskLimits(firm) {
  const path = `/participants/${firm}/risk-limits`;
  const limits = await get(path).catch((problem) => notify(problem.message));
  // A second click may have come while the first was being answered.
  if (!limits || document.querySelector("dialog")) return;
  ask({
    title: `Risk limits of ${firm}`,
    intro:
      "A limit trips when a total within its window, of at most 60,000 ms, reaches a figure. Clear all four to remove it. Both are replaced, and count from nothing again.",
    fields: [...Object.keys(KINDS).flatMap((kind) => fieldsOf(kind, limits[kind])), REASON],
    confirm: "Set limits",
    async submit(values) {
      const [quotes, activity] = Object.keys(KINDS).map((kind) => limitFrom(kind, values));
      await change("PUT", path, { quotes, activity, reason: values.reason });
      return quotes || activity ? `The risk limits of ${firm} are set.` : `${firm} has no risk limits.`;
    },
  });
}
