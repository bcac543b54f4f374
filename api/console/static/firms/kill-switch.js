// The Kill Switch, a lock-out and its end.

import { change, get, Problem } from "../lib/api.js";
import { ask, edit, REASON } from "../lib/dialog.js";
import { cancelsNothing, effectsOf, preview, withWarnings } from "../lib/effects.js";
import { count } from "../lib/format.js";
import { readInstrument } from "../lib/parse.js";
import { named } from "../lib/parts.js";
import { firmFacts } from "./elections.js";

const ANY = ["", "Any"];
const ACCOUNT_TYPES = [ANY, ...named(["customer", "professional", "broker_dealer", "market_maker"])];
const SCOPES = [
  ["all", "Orders and quotes"],
  ["orders", "Orders only"],
  ["quotes", "Quotes only"],
];
const SIDES = [
  ["", "Both"],
  ["buy", "Buy orders and bids"],
  ["sell", "Sell orders and offers"],
];

const pathOf = (firm) => `/participants/${firm}/kill-switch`;

async function foresee(firm, request) {
  const foreseen = await preview("POST", pathOf(firm), request);
  return [cancelsNothing(foreseen), ...effectsOf(foreseen)];
}

async function pull(firm, request) {
  const reply = await change("POST", pathOf(firm), request);
  const { cancelled, pending, not_cancelled } = reply;
  const away = pending.length ? ` Routed, and cancelled on return: ${count(pending.length)}.` : "";
  const auctioned = not_cancelled.length
    ? ` In a running auction, and not cancelled: ${count(not_cancelled.length)}.`
    : "";
  return withWarnings(`Orders and quote sides cancelled: ${count(cancelled)}.${away}${auctioned}`, reply);
}

const anyOf = (names) => [ANY, ...[...new Set(names)].sort().map((name) => [name, name])];

function readSeries(text) {
  const { expiry, instrument } = readInstrument(text);
  if (!expiry || !instrument) throw new Problem("Name one series, such as ACME 15Jan27 100 C, or leave this blank.");
  return instrument;
}

export const pullKillSwitch = (firm, classes) =>
  ask({
    title: `Pull the Kill Switch for ${firm}?`,
    intro: "This cancels what matches all that you choose below.",
    fields: [
      { name: "scope", label: "Remove", choices: SCOPES },
      { name: "underlying", label: "Underlying", choices: anyOf(classes.map((each) => each.underlying)) },
      { name: "class", label: "Class", choices: anyOf(classes.map((each) => each.symbol)) },
      {
        name: "symbol",
        label: "Series",
        read: readSeries,
        placeholder: "Any",
        hint: "Such as ACME 15Jan27 100 C. It takes in Complex Orders with that leg.",
      },
      { name: "side", label: "Side", choices: SIDES },
      { name: "account_type", label: "Account type", choices: ACCOUNT_TYPES },
      REASON,
    ],
    confirm: "Pull Kill Switch",
    danger: true,
    urgent: () => true,
    async effects(values) {
      const [effects, { locked_out }] = await Promise.all([foresee(firm, values), get(`/participants/${firm}`)]);
      const next = locked_out ? "stays locked out until the MOC re-enables it" : "can enter new orders straight away";
      return [...effects, `${firm} ${next}.`];
    },
    submit: async (values) => `Kill Switch pulled for ${firm}. ${await pull(firm, values)}`,
  });

export const lockOut = (firm) =>
  ask({
    title: `Lock out ${firm}?`,
    intro: "This cancels all its orders and quotes. It can enter nothing until the MOC re-enables it.",
    fields: [REASON],
    confirm: "Lock out",
    danger: true,
    urgent: () => true,
    effects: (values) => foresee(firm, { ...values, lock_out: true }),
    submit: async (values) => `${firm} is locked out. ${await pull(firm, { ...values, lock_out: true })}`,
  });

export const reEnable = (id) =>
  edit(`/participants/${id}`, (firm) => ({
    title: `Re-enable ${id}?`,
    intro: firm.locked_out
      ? "It can enter orders and quotes again. What was cancelled does not come back."
      : "It is enabled already.",
    fields: [REASON],
    facts: firmFacts(firm),
    confirm: "Re-enable",
    async submit(values, { headers }) {
      await change("POST", `/participants/${id}/re-enable`, values, headers);
      return firm.locked_out ? `${id} is re-enabled.` : `${id} was enabled already.`;
    },
  }));
