// Busting a trade or adjusting its price, and how a correction is shown.

import { change, Problem } from "../lib/api.js";
import { edit, REASON } from "../lib/dialog.js";
import { h } from "../lib/dom.js";
import { caution, effectsOf, preview, withWarnings } from "../lib/effects.js";
import { cents, count, dateTime, instrument, plural, range, sum, words } from "../lib/format.js";
import { readMoney } from "../lib/parse.js";
import { badge, button, table } from "../lib/parts.js";

const WHY = { ...REASON, required: true, hint: "For the record. Firms are not shown it." };
const TRADES_BESIDE = 500; // an explanation has so many on each side of its own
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
export function correctionButtons({ id, status, package_id }) {
  const action = (text, formOf) =>
    button(`${text}…`, () => edit(`/trades/${id}`, formOf), { "aria-label": `${text} trade ${id}` });
  return status !== "busted" && [!package_id && action("Adjust", adjustment), action("Bust", bust)];
}

const described = ({ quantity, symbol, price }) => `${count(quantity)} ${instrument(symbol)} at ${price}`;
const factsOf = ({ status, price }) => ({ Status: status, Price: price });
const parties = ({ buyer, seller }) => `${buyer.participant} bought from ${seller.participant}`;

/** A contract is for 100 shares, so a cent of its price is a dollar of premium. */
const premium = (price, quantity) => cents(price) * quantity;

function checkNotBusted({ id, status }) {
  if (status === "busted") throw new Problem(`Trade ${id} has been busted, which is final.`);
}

function bust({ trade, trades }) {
  const { id, package_id: packageId } = trade;
  const busted = trades.filter((each) => (packageId ? each.package_id === packageId : each.id === id));
  const isCut = busted.some((each) => Math.abs(each.id - id) >= TRADES_BESIDE);
  const contracts = plural(sum(busted.map(({ quantity }) => quantity)), "contract");
  const dollars = count(sum(busted.map(({ price, quantity }) => premium(price, quantity))));
  return {
    title: `Bust trade ${id}?`,
    intro: [
      `${described(trade)}. `,
      h("strong", null, "A bust is final. "),
      packageId && `It is a leg of package ${packageId}, and the whole package is busted with it. `,
      "The orders are not put back. The firms and market data are told.",
    ],
    fields: [WHY],
    facts: factsOf(trade),
    confirm: packageId ? "Bust whole package" : "Bust trade",
    danger: true,
    effects() {
      checkNotBusted(trade);
      return [
        caution(
          `Busts ${isCut ? "at least " : ""}${plural(busted.length, "trade")}: ${contracts}, and $${dollars} of premium.`,
        ),
        ...busted.map((each) => `#${each.id}: ${parties(each)} ${described(each)}.`),
      ];
    },
    async submit(values, { headers }) {
      await change("POST", `/trades/${id}/bust`, values, headers);
      return `Trade ${id} is busted${packageId ? ", with its whole package" : ""}.`;
    },
  };
}

function adjustment({ trade, trades, theoretical }) {
  const path = `/trades/${trade.id}/adjust`;
  const { buyer, seller } = trades.find(({ id }) => id === trade.id);
  const reference = theoretical?.price
    ? ` Its Theoretical Price is ${theoretical.price}.`
    : ` The NBBO was ${range(theoretical?.nbbo ?? trade.nbbo)}.`;
  return {
    title: `Adjust trade ${trade.id}?`,
    intro: `${parties({ buyer, seller })} ${described(trade)}.${reference} Both firms and market data are told.`,
    fields: [
      {
        name: "price",
        label: "New price",
        read: readMoney,
        required: true,
        inputmode: "decimal",
        hint: "In dollars, such as 7.20. It may not pass the limit of a Public Customer's order.",
      },
      WHY,
    ],
    facts: factsOf(trade),
    confirm: "Adjust price",
    async effects(values) {
      if (values.price === trade.price) throw Problem.about("price", "That is its price already.");
      const foreseen = await preview("POST", path, values);
      const [before, after] = [trade, values].map(({ price }) => premium(price, trade.quantity));
      const difference = `$${count(Math.abs(after - before))} ${after > before ? "more" : "less"}`;
      return [
        `Changes the price from $${trade.price} to $${values.price}.`,
        `${buyer.participant} pays ${seller.participant} ${difference}: $${count(after)} in place of $${count(before)}.`,
        ...effectsOf(foreseen),
      ];
    },
    async submit(values, { headers }) {
      const reply = await change("POST", path, values, headers);
      return withWarnings(`Trade ${trade.id} now stands at ${reply.price}.`, reply);
    },
  };
}
