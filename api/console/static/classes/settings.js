// Making a class, and changing its settings.

import { change } from "../lib/api.js";
import { ask, changes, REASON } from "../lib/dialog.js";
import { whole } from "../lib/fields.js";
import { words } from "../lib/format.js";
import { kindOf, protectionFields, PROTECTIONS, protectionsFrom } from "./protections.js";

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
const TIMERS = { auction_ms: "Auction, ms", exposure_ms: "Exposure, ms", directed_ms: "Directed Order, ms" };

/** A class that exists needs every one. For a new class, a blank is the exchange's default. */
function settingFields(current) {
  const text = (name, blank) => ({
    name,
    value: current?.[name],
    required: Boolean(current),
    placeholder: !current && blank,
  });
  return [
    { ...text("underlying", "The symbol"), label: "Underlying" },
    { name: "ticks", label: "Ticks", choices: TICKS, value: current?.ticks },
    { ...SCHEDULE, choices: SCHEDULES, value: current?.schedule },
    ...protectionFields({ choices: PROTECTIONS, value: kindOf(current?.protections) }, current?.protections),
    ...Object.entries(TIMERS).map(([name, label]) => ({ ...text(name, "The default"), label, inputmode: "numeric" })),
  ];
}

const settingsFrom = (values) => ({
  underlying: values.underlying?.toUpperCase(),
  ticks: values.ticks,
  schedule: values.schedule,
  protections: protectionsFrom(values),
  ...Object.fromEntries(Object.keys(TIMERS).map((name) => [name, whole(values[name])])),
});

export function changeSettings(optionClass) {
  const { symbol, protections } = optionClass;
  const kind = kindOf(protections);
  const before = { ...optionClass, protections: JSON.stringify(kind === "figures" ? protections : kind) };
  ask({
    title: `Settings of ${symbol}`,
    intro: "Orders that are already resting are not judged again.",
    fields: [...settingFields(optionClass), REASON],
    confirm: "Confirm change",
    async submit(values) {
      const wanted = settingsFrom(values);
      const body = changes(
        { ...wanted, protections: JSON.stringify(wanted.protections), reason: values.reason },
        before,
      );
      if (body.protections) body.protections = wanted.protections;
      const { state } = await change("PATCH", `/classes/${symbol}`, body);
      return `The settings of ${symbol} are changed. It is ${words(state).toLowerCase()}.`;
    },
  });
}

export function createClass(onCreated) {
  const limitField = (name, label) => ({
    name: `extended_cnbbo.${name}`,
    label,
    inputmode: "decimal",
    placeholder: "The default",
  });
  ask({
    title: "Make a class",
    intro: "It starts with no series. A class cannot be removed.",
    fields: [
      { name: "symbol", label: "Symbol", required: true, hint: "The root of its series' OCC symbols." },
      { name: "state", label: "State", choices: [["", "Open, or as its schedule has due"], ...STATES] },
      ...settingFields(null),
      {
        ...limitField("percent", "Limit percentage"),
        section: ["Extended cNBBO Limit", "Give both or neither. A later change needs a circular."],
      },
      limitField("amount", "Limit amount"),
    ],
    confirm: "Make class",
    async submit(values) {
      const [percent, amount] = [values["extended_cnbbo.percent"], values["extended_cnbbo.amount"]];
      const { symbol, state } = await change("POST", "/classes", {
        symbol: values.symbol,
        state: values.state,
        ...settingsFrom(values),
        extended_cnbbo: percent || amount ? { percent, amount } : null,
      });
      onCreated(symbol);
      return `The class ${symbol} is made. It is ${words(state).toLowerCase()}.`;
    },
  });
}
