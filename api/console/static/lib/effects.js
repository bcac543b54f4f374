// What an action will do, in sentences. Most of it comes from the exchange's own preview of the request.

import { request } from "./api.js";
import { h } from "./dom.js";
import { count, plural, words } from "./format.js";
import { inPlainWords } from "./wording.js";

const MOST_NAMED = 8;

/** An effect that the person may not expect. */
export const caution = (text) => h("strong", { class: "warn" }, text);

/** The exchange refuses it as it would the request itself, and changes nothing. */
export async function preview(method, path, body) {
  const { body: foreseen, etag } = await request(method, path, { body, query: { preview: true } });
  return { ...foreseen, etag };
}

export const classCount = (number) => `${count(number)} class${number === 1 ? "" : "es"}`;

export const someOf = (names) =>
  names.slice(0, MOST_NAMED).join(", ") +
  (names.length > MOST_NAMED ? ` and ${count(names.length - MOST_NAMED)} more` : "");

/** `ACME`, or `2 classes (ACME, WIDG)`. */
export const someClasses = (symbols) =>
  symbols.length === 1 ? symbols[0] : `${classCount(symbols.length)} (${someOf(symbols)})`;

export const stateName = (state) => words(state).toLowerCase();

/** A reply's warnings, to follow a notice. */
export const withWarnings = (notice, { warnings = [] }) =>
  [notice, ...warnings.map((each) => inPlainWords(each))].join(" ");

/** All that a preview tells, but for the classes whose state stays as it is. */
export function effectsOf(foreseen) {
  const cancelled = [
    foreseen.orders_cancelled > 0 && plural(foreseen.orders_cancelled, "order"),
    foreseen.quote_sides_cancelled > 0 && plural(foreseen.quote_sides_cancelled, "quote side"),
  ].filter(Boolean);
  const { routed_orders: routed, orders_not_cancelled: paired, auctions_ended: auctions } = foreseen;
  const lost = foreseen.preferred_classes_lost;
  return [
    ...stateChanges(foreseen.classes),
    ...opening(foreseen),
    lost.length > 0 && caution(`Drops its Preferred status in ${someClasses(lost)}.`),
    auctions > 0 && `Ends and allocates ${plural(auctions, "running auction")}.`,
    cancelled.length > 0 && caution(`Cancels ${cancelled.join(" and ")}, which cannot be undone.`),
    routed > 0 && `Cancels ${plural(routed, "routed order")} on return from another exchange.`,
    paired > 0 && `Leaves ${plural(paired, "order")} of a running auction's own pair, which completes.`,
    foreseen.series_delisted > 0 && caution(`Delists ${count(foreseen.series_delisted)} series.`),
    ...foreseen.warnings.map((each) => caution(inPlainWords(each))),
  ].filter(Boolean);
}

/** What an opening cancels is not counted, so nothing is promised of one. */
export const cancelsNothing = ({ classes, orders_cancelled, quote_sides_cancelled, routed_orders }) =>
  orders_cancelled + quote_sides_cancelled + routed_orders === 0 &&
  !opens(classes) &&
  "Cancels no order or quote, as things stand.";

export const movesOf = (classes) => classes.filter(({ state, new_state }) => state !== new_state);

const opens = (classes) => movesOf(classes).some(({ new_state }) => new_state === "open");

function opening({ classes, opening_series: series, opening_contracts: contracts }) {
  if (!series && !opens(classes)) return [];
  return [
    series
      ? caution(`The opening trades ${plural(contracts, "contract")} in ${count(series)} series.`)
      : "No series has an opening trade, as things stand.",
    "Unfilled Market-on-Opening Orders are then cancelled, and Complex Orders and others that cross may trade.",
  ];
}

function stateChanges(classes) {
  const groups = Map.groupBy(movesOf(classes), ({ state, new_state }) => `${state} ${new_state}`);
  return [...groups.values()].map((group) => {
    const [{ state, new_state: next }] = group;
    const text = `Takes ${someClasses(group.map(({ symbol }) => symbol))} from ${stateName(state)} to ${stateName(next)}.`;
    return state === "closed" && next === "open" ? caution(text) : text;
  });
}
