// A Preferenced Order (Rule 7300): its final level, and why the firm that it named got no share.

import { h } from "../lib/dom.js";
import { count, plural } from "../lib/format.js";
import { arithmetic, share, step, takes } from "./steps.js";

export const PREFERENCE_MEANINGS = {
  customer: "Public Customers come first at the final price, in time priority. Professionals count among them here.",
  time: "What Public Customers and any preferred share left goes to the other orders and quotes, oldest first.",
};

const NO_SHARE = {
  complex_order: () => "the name is ignored on a Complex Order.",
  market_on_open: () => "the name is ignored on a Market-on-Opening Order.",
  cross: () => "the name is ignored in a cross.",
  auction: () => "the auction's rules allocated this trade, and they ignore the name.",
  opening: () => "the opening trades by price and time, and ignores the name.",
  resting: () => "the order was on the book, and a share is given only of an incoming order.",
  not_preferred: (firm) => `${firm} was not Preferred in this class then, so the order was an ordinary one.`,
  legging_order: () => "this trade was with a Legging Order, which comes after every order and quote at its price.",
  whole_level: () =>
    "the order was large enough for all that it could trade with at this price, so that went in time priority. A share is given only at the final price.",
  later_matching: () =>
    "a share is given only on receipt, and the order was being matched again, after exposure, routing or the opening.",
  not_nbbo: () => "this price was not the NBBO when the order was received.",
  no_quote: (firm) =>
    `${firm} had no quote at this price that the order could trade with. Its orders earn no share, and nor does a quote that self-trade prevention passes over.`,
  customers_took_all: () => "Public Customers and Professionals left nothing.",
  time_priority: () => "time priority alone gives its quote more than the share, so it takes its turn by time.",
  self_trade: () => "self-trade prevention cancelled the order before it reached the quote.",
};

const noShare = ({ preferred_market_maker: firm, no_share: reason }) => `No share: ${NO_SHARE[reason](firm)}`;

export function preferenceSection({ preference, named_firms: named, trade }) {
  const section = (each) =>
    each.order_id === preference?.order_id
      ? finalLevel(preference, each, trade)
      : h("p", null, `Order #${each.order_id} named ${each.preferred_market_maker}. ${noShare(each)}`);
  return named.length > 0 && [h("h3", null, "Preferenced Order"), named.map(section)];
}

function finalLevel(preference, named, trade) {
  const { order_id, price, quantity, filled, preferred_market_maker } = preference;
  let left = quantity;

  function part(name, title, ...content) {
    left -= filled[name];
    return step(title, trade.step === name, content, takes(left + filled[name], filled[name]));
  }

  const steps = [
    part("customer", "Public Customers", h("p", null, PREFERENCE_MEANINGS.customer)),
    part("preferred", "Preferred Market Maker", entitlement(preference, named, left)),
    part("time", "Time priority", h("p", null, "All other orders and quotes, oldest first.")),
    filled.legging > 0 && part("legging", "Legging Orders", h("p", null, "They come last.")),
  ];
  const intro = `Order #${order_id} named ${preferred_market_maker}. It reached ${price} with ${plural(quantity, "contract")} left, too few to take that whole level.`;
  const rest = `The other ${count(left)} did not trade at this price: self-trade prevention stopped the order, or a Legging Order went away.`;
  return [h("p", null, intro), h("ol", { class: "steps numbered" }, steps), left > 0 && h("p", null, rest)];
}

function entitlement({ preferred_market_maker: firm, percent, entitlement: due, by_time }, named, left) {
  if (named.no_share && named.no_share !== "time_priority") return h("p", null, noShare(named));
  const rivals = `${percent === 50 ? "exactly one" : "not exactly one"} other non-customer order or quote was at this price, Legging Orders apart`;
  const rounded = Math.floor((percent * left) / 100);
  const bound = due > rounded ? "raised to the least share of" : "cut to the quote's size of";
  const verdict = named.no_share
    ? `${noShare(named)} By time it is due ${count(by_time)}.`
    : `Time priority alone would have given it ${count(by_time)}, so the share stands.`;
  return [
    h("p", null, `${firm}'s quote is due ${percent}% of what is left: ${rivals}. ${verdict}`),
    arithmetic(`${share(percent, left)}${due === rounded ? "" : `, ${bound} ${count(due)}`}`),
  ];
}
