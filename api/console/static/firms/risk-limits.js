// A firm's two risk limits.

import { change, Problem } from "../lib/api.js";
import { changes, edit, REASON } from "../lib/dialog.js";
import { caution } from "../lib/effects.js";
import { count, plural, words } from "../lib/format.js";
import { readCount, readMilliseconds, readMoney } from "../lib/parse.js";

const KINDS = {
  quotes: "Counts the fills of its quotes, class by class, and cancels its quotes in that class.",
  activity: "Counts all its fills, and pulls its Kill Switch with lock-out.",
};
const FIGURES = [
  ["window_ms", "window, ms", readMilliseconds],
  ["trades", "trades", readCount],
  ["contracts", "contracts", readCount],
  ["premium", "premium, $", readMoney, "Price × contracts × 100."],
];

const fieldsOf = (kind, limit) =>
  FIGURES.map(([name, label, read, hint], at) => ({
    name: `${kind}.${name}`,
    label: `${words(kind)}: ${label}`,
    value: typeof limit?.[name] === "number" ? count(limit[name]) : limit?.[name],
    read,
    hint,
    inputmode: "decimal",
    section: at === 0 && [`${words(kind)} limit`, KINDS[kind]],
  }));

function limitFrom(kind, values) {
  const limit = Object.fromEntries(FIGURES.map(([name]) => [name, values[`${kind}.${name}`]]));
  const { window_ms: window, ...totals } = limit;
  const zero = Object.keys(limit).find((name) => limit[name] !== null && Number(limit[name]) <= 0);
  if (zero) throw Problem.about(`${kind}.${zero}`, "Must be more than zero, or blank.");
  const hasTotal = Object.values(totals).some((total) => total !== null);
  if (hasTotal && window === null) throw Problem.about(`${kind}.window_ms`, "A limit needs one.");
  if (!hasTotal && window !== null) {
    throw Problem.about(`${kind}.window_ms`, "Give one or more of trades, contracts and premium, or clear this too.");
  }
  return hasTotal ? limit : null;
}

function inWords({ window_ms: window, trades, contracts, premium }) {
  const totals = [
    trades && plural(trades, "trade"),
    contracts && plural(contracts, "contract"),
    premium && `$${premium} of premium`,
  ];
  return `${totals.filter(Boolean).join(" or ")} within ${count(window)} ms`;
}

function effectOn(kind, before, after) {
  if (!after) return before && caution(`Removes the ${kind} limit of ${inWords(before)}.`);
  if (before && inWords(before) === inWords(after)) return `Keeps the ${kind} limit, but it counts from nothing again.`;
  return `The ${kind} limit will trip at ${inWords(after)}, counting from now.`;
}

export function editRiskLimits(firm) {
  const path = `/participants/${firm}/risk-limits`;
  const body = (values, changed) => ({
    quotes: limitFrom("quotes", values),
    activity: limitFrom("activity", values),
    reason: changes(changed, values).reason,
  });
  edit(path, (limits) => ({
    title: `Risk limits of ${firm}`,
    intro:
      "A limit trips when a total within its window, of at most 60,000 ms, reaches a figure. Clear all four to remove it.",
    fields: [...Object.keys(KINDS).flatMap((kind) => fieldsOf(kind, limits[kind])), REASON],
    confirm: "Set limits",
    effects(values, { changed }) {
      const wanted = body(values, changed);
      return Object.keys(KINDS).map((kind) => effectOn(kind, limits[kind], wanted[kind]));
    },
    async submit(values, { changed, headers }) {
      const { quotes, activity } = await change("POST", path, body(values, changed), headers);
      return quotes || activity ? `The risk limits of ${firm} are set.` : `${firm} has no risk limits.`;
    },
  }));
}
