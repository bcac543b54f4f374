// Busting a trade or adjusting its price, and how a correction is shown.

import { change, Problem } from "../lib/api.js";
import { ask, REASON } from "../lib/dialog.js";
import { h } from "../lib/dom.js";
import { count, dateTime, instrument, words } from "../lib/format.js";
import { badge, button, table } from "../lib/parts.js";

const WHY = { ...REASON, required: true, hint: "For the record. Firms are not shown it." };
const TONES = { busted: "bad", adjusted: "warn" };

export const isCorrection = ({ type }) => type === "trade.busted" || type === "trade.adjusted";
export const statusBadge = ({ status }) => badge(words(status), TONES[status]);
export const standingPrice = ({ status, price }) => (status === "busted" ? h("s", null, price) : price);

export const whatChanged = ({ kind, old_price, new_price }) =>
  kind === "bust"
    ? [statusBadge({ status: "busted" }), ` at ${old_price}`]
    : [statusBadge({ status: "adjusted" }), ` ${old_price} to ${new_price}`];

export const correctionsTable = (corrections) =>
  table(
    ["Time", "Trade", "Correction", "Reason"],
    corrections.map((each) => ({
      cells: [dateTime(each.time), each.trade_id, whatChanged(each), h("span", { class: "wrap" }, each.reason)],
    })),
  );

/** Only what the rules allow: nothing after a bust, and no adjustment within a package. */
export function correctionButtons(trade, refresh) {
  const action = (text, form) =>
    button(`${text}…`, () => ask(form(trade, refresh)), { "aria-label": `${text} trade ${trade.id}` });
  return trade.status !== "busted" && [!trade.package_id && action("Adjust", adjustment), action("Bust", bust)];
}

const described = ({ quantity, symbol, price }) => `${count(quantity)} ${instrument(symbol)} at ${price}.`;

function bust(trade, refresh) {
  const extent = trade.package_id
    ? `It is a leg of package ${trade.package_id}, and the whole package is busted with it.`
    : "A bust takes a trade's whole package, but this one is in none.";
  return {
    title: `Bust trade ${trade.id}?`,
    intro: [
      `${described(trade)} `,
      h("strong", null, "A bust is final. "),
      `${extent} Its orders are not put back. Both firms and market data are told.`,
    ],
    fields: [WHY],
    confirm: trade.package_id ? "Bust whole package" : "Bust trade",
    danger: true,
    async submit(values) {
      await change("POST", `/trades/${trade.id}/bust`, values).finally(refresh);
      return `Trade ${trade.id} is busted${trade.package_id ? ", with its whole package" : ""}.`;
    },
  };
}

function adjustment(trade, refresh) {
  const theoretical = trade.theoretical_price ? ` Its Theoretical Price is ${trade.theoretical_price}.` : "";
  return {
    title: `Adjust trade ${trade.id}?`,
    intro: `${described(trade)}${theoretical} Both firms and market data are told.`,
    fields: [
      {
        name: "price",
        label: "New price",
        required: true,
        inputmode: "decimal",
        hint: "In pennies. It may not pass the limit of a Public Customer's order.",
      },
      WHY,
    ],
    confirm: "Adjust price",
    async submit(values) {
      if (values.price === trade.price) throw new Problem("That is its price already.");
      const { price } = await change("POST", `/trades/${trade.id}/adjust`, values).finally(refresh);
      return `Trade ${trade.id} now stands at ${price}.`;
    },
  };
}
