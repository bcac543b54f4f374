// When risk limits tripped, and when Kill Switches were pulled.

import { h } from "../lib/dom.js";
import { count, dateTime, instrument, NONE, words } from "../lib/format.js";
import { badge, muted } from "../lib/parts.js";
import { reportPanel } from "../lib/period.js";

// Market data tells of neither.
const RECENT = { daysBack: 7, everyMs: 5_000 };
const PULLED_BY = { moc: "MOC", participant: "The firm", exchange: "Risk limit" };

const against = (total, figure) => [total, figure && muted(` of ${figure}`)];

export const tripsPanel = (signal) =>
  reportPanel(signal, {
    ...RECENT,
    title: "Risk limit trips",
    report: "risk_limit_trips",
    nothing: "No risk limit tripped on these dates.",
    headings: ["Time", "Firm", "Limit", ">Window", ">Trades", ">Contracts", ">Premium"],
    row: (trip) => ({
      key: trip.id,
      cells: [
        dateTime(trip.time),
        h("strong", null, trip.participant),
        [words(trip.kind), trip.class && ` in ${trip.class}`],
        `${count(trip.window_ms)} ms`,
        against(count(trip.trades), trip.limit_trades && count(trip.limit_trades)),
        against(count(trip.contracts), trip.limit_contracts && count(trip.limit_contracts)),
        against(trip.premium, trip.limit_premium),
      ],
    }),
  });

function removed({ lock_out, scope, underlying, class: optionClass, symbol, side, account_type: accountType }) {
  const filters = [
    scope !== "all" && scope,
    side && `${side} side`,
    underlying && `on ${underlying}`,
    optionClass,
    symbol && instrument(symbol),
    accountType && words(accountType),
  ].filter(Boolean);
  return lock_out || !filters.length ? "Everything" : `Only ${filters.join(", ")}`;
}

export const killSwitchPanel = (signal) =>
  reportPanel(signal, {
    ...RECENT,
    title: "Kill Switch log",
    report: "kill_switch_log",
    nothing: "No Kill Switch was pulled on these dates.",
    headings: ["Time", "Firm", "By", "Removed", ">Cancelled", "Reason"],
    row: (pull) => ({
      key: pull.id,
      cells: [
        dateTime(pull.time),
        [h("strong", null, pull.participant), pull.lock_out && [" ", badge("Lock-out", "bad")]],
        PULLED_BY[pull.by_role] ?? muted(NONE),
        h("span", { class: "wrap" }, removed(pull)),
        pull.cancelled === null ? muted(NONE) : count(pull.cancelled),
        h("span", { class: "wrap" }, pull.reason),
      ],
    }),
  });
