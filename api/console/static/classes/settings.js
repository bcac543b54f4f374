// Making a class, and changing its settings.

import { change } from "../lib/api.js";
import { ask, changes, edit, REASON } from "../lib/dialog.js";
import { caution, effectsOf, preview, stateName } from "../lib/effects.js";
import { factsOf } from "../lib/form.js";
import { count, limit } from "../lib/format.js";
import { readClass, readMilliseconds, readMoney, readPercent } from "../lib/parse.js";
import { described, kindOf, protectionFields, PROTECTIONS, protectionsFrom } from "./protections.js";

export const STATES = [
  ["open", "Open: trades, starting with an opening"],
  ["halted", "Halted: collects orders and quotes"],
  ["pre_open", "Pre-open: collects orders and quotes"],
  ["closed", "Closed: cancels all but GTC orders"],
];
export const SCHEDULES = [
  ["manual", "Manual: only the MOC changes its state"],
  ["regular", "Regular: 09:30 to 16:00"],
  ["late", "Late: 09:30 to 16:15"],
];
export const TICKS = [
  ["penny", "Penny: 0.01, and 0.05 from 3.00"],
  ["all_penny", "All penny: 0.01"],
  ["standard", "Standard: 0.05, and 0.10 from 3.00"],
];
export const SCHEDULE = {
  name: "schedule",
  label: "Schedule",
  hint: "Given a schedule, a class takes the state that is due at once, unless it is halted.",
};
const TIMERS = { auction_ms: "Auction", exposure_ms: "Exposure", directed_ms: "Directed Order" };

const readUnderlying = (text) => text.trim().toUpperCase();

/** A class that exists needs every one. For a new class, a blank is the exchange's default. */
function settingFields(current) {
  const text = (name, label, blank) => ({ name, label, required: Boolean(current), placeholder: !current && blank });
  return [
    { ...text("underlying", "Underlying", "The symbol"), value: current?.underlying, read: readUnderlying },
    { name: "ticks", label: "Ticks", choices: TICKS, value: current?.ticks },
    { ...SCHEDULE, choices: SCHEDULES, value: current?.schedule },
    ...protectionFields({ choices: PROTECTIONS, value: kindOf(current?.protections) }, current?.protections),
    ...Object.entries(TIMERS).map(([name, label]) => ({
      ...text(name, `${label}, ms`, "The default"),
      value: current && count(current[name]),
      read: readMilliseconds,
      inputmode: "numeric",
    })),
  ];
}

export const classFacts = (optionClass) => ({
  State: stateName(optionClass.state),
  ...factsOf(settingFields(optionClass).filter(({ onlyIf }) => !onlyIf)),
  Protections: described(optionClass.protections),
  "Extended cNBBO Limit": limit(optionClass.extended_cnbbo) + (optionClass.uses_default_limit ? ", the default" : ""),
});

/** The settings among `given`. Protections go as a whole, if any part of them is given. */
function settingsFrom(given, values) {
  const plain = ["underlying", "ticks", "schedule", ...Object.keys(TIMERS)].filter((name) => name in given);
  const protections = Object.keys(given).some((name) => name.startsWith("protections"));
  return {
    ...Object.fromEntries(plain.map((name) => [name, given[name]])),
    ...(protections && { protections: protectionsFrom(values) }),
  };
}

export function changeSettings(symbol) {
  const path = `/classes/${symbol}`;
  const body = (values, changed) => changes(settingsFrom(changed, values), values);
  edit(path, (optionClass) => ({
    title: `Settings of ${symbol}`,
    intro: "Orders that are already resting are not judged again.",
    fields: [...settingFields(optionClass), REASON],
    facts: classFacts(optionClass),
    confirm: "Confirm change",
    async effects(values, { changed }) {
      const wanted = body(values, changed);
      const [before, after] = [optionClass, { ...optionClass, ...wanted }].map(classFacts);
      const differing = Object.keys(after).filter((label) => before[label] !== after[label]);
      const moved = `A halt or a Kill Switch for ${optionClass.underlying} will leave ${symbol} out.`;
      return [
        ...differing.map((label) => `Changes ${label} from “${before[label]}” to “${after[label]}”.`),
        !differing.length && "Changes nothing.",
        wanted.underlying && caution(moved),
        ...effectsOf(await preview("PATCH", path, wanted)),
      ];
    },
    async submit(values, { changed, headers }) {
      const { state } = await change("PATCH", path, body(values, changed), headers);
      return `The settings of ${symbol} are changed. It is ${stateName(state)}.`;
    },
  }));
}

export function createClass(onCreated) {
  const limitField = (name, label, read) => ({
    name: `extended_cnbbo.${name}`,
    label,
    read,
    inputmode: "decimal",
    placeholder: "The default",
  });
  ask({
    title: "Make a class",
    intro: "It starts with no series.",
    fields: [
      {
        name: "symbol",
        label: "Symbol",
        required: true,
        read: readClass,
        hint: "The root of its series' OCC symbols.",
      },
      { name: "state", label: "State", choices: [["", "Open, or as its schedule has due"], ...STATES] },
      ...settingFields(null),
      {
        ...limitField("percent", "Limit percentage", readPercent),
        section: ["Extended cNBBO Limit", "Give both or neither. A later change needs a circular."],
        hint: "From 3% to 50%.",
      },
      { ...limitField("amount", "Limit amount", readMoney), hint: "From $0.00 to $1.00." },
    ],
    confirm: "Make class",
    effects: ({ symbol, underlying }) => [
      `Makes the class ${symbol}, on the underlying ${underlying ?? symbol}. A class cannot be removed or renamed.`,
    ],
    async submit(values) {
      const [percent, amount] = [values["extended_cnbbo.percent"], values["extended_cnbbo.amount"]];
      const { symbol, state } = await change("POST", "/classes", {
        symbol: values.symbol,
        state: values.state,
        ...settingsFrom(values, values),
        extended_cnbbo: percent || amount ? { percent, amount } : null,
      });
      onCreated(symbol);
      return `The class ${symbol} is made. It is ${stateName(state)}.`;
    },
  });
}
