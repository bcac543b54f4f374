// The forms of the Kill Switch, a lock-out and its end.

import { change } from "../lib/api.js";
import { REASON } from "../lib/dialog.js";
import { count } from "../lib/format.js";
import { named } from "../lib/parts.js";

const ACCOUNT_TYPES = [["", "Any"], ...named(["customer", "professional", "broker_dealer", "market_maker"])];
const SCOPES = [
  ["all", "Orders and quotes"],
  ["orders", "Orders only"],
  ["quotes", "Quotes only"],
];

async function pull(firm, request) {
  const path = `/participants/${firm.id}/kill-switch`;
  const { cancelled, pending, not_cancelled, warnings } = await change("POST", path, request);
  const away = pending.length ? ` Routed, and cancelled on return: ${count(pending.length)}.` : "";
  const auctioned = not_cancelled.length
    ? ` In a running auction, and not cancelled: ${count(not_cancelled.length)}.`
    : "";
  return [`Orders and quote sides cancelled: ${count(cancelled)}.${away}${auctioned}`, ...warnings].join(" ");
}

const anyOf = (names) => [["", "Any"], ...[...new Set(names)].sort().map((name) => [name, name])];

export const killSwitch = (firm, classes) => ({
  title: `Pull the Kill Switch for ${firm.id}?`,
  intro: "This cancels what matches below. The firm can enter new orders straight away.",
  fields: [
    { name: "scope", label: "Remove", choices: SCOPES },
    { name: "underlying", label: "Underlying", choices: anyOf(classes.map((each) => each.underlying)) },
    { name: "class", label: "Class", choices: anyOf(classes.map((each) => each.symbol)) },
    { name: "account_type", label: "Account type", choices: ACCOUNT_TYPES },
    REASON,
  ],
  confirm: "Pull Kill Switch",
  danger: true,
  submit: async (values) => `Kill Switch pulled for ${firm.id}. ${await pull(firm, values)}`,
});

export const lockOut = (firm) => ({
  title: `Lock out ${firm.id}?`,
  intro: `This cancels all its orders and quotes (${count(firm.open_orders)} just now). It can enter nothing until the MOC re-enables it.`,
  fields: [REASON],
  confirm: "Lock out",
  danger: true,
  submit: async (values) => `${firm.id} is locked out. ${await pull(firm, { ...values, lock_out: true })}`,
});

export const reEnable = (firm) => ({
  title: `Re-enable ${firm.id}?`,
  intro: "It can enter orders and quotes again. What was cancelled does not come back.",
  fields: [REASON],
  confirm: "Re-enable",
  async submit(values) {
    await change("DELETE", `/participants/${firm.id}/lock-out`, values);
    return `${firm.id} is re-enabled.`;
  },
});
