// An auction's allocation, level by level (Rules 7150 and 7245).

import { correctionsTable } from "../errors/correct.js";
import { h } from "../lib/dom.js";
import { count, instrument, range, sum, words } from "../lib/format.js";
import { facts, table } from "../lib/parts.js";
import { arithmetic, MEANINGS, party, share, step } from "./steps.js";

const ENDINGS = {
  timer: "Its time ran out",
  unrelated_order: "Early, by an order on the same side",
  filled: "Early, once it was filled",
  class_not_open: "Early, by a halt or close",
  expired: "Early, as its series expired",
  delisted: "Early, as its series was delisted",
  system_error: "By a system error",
};

export function auctionSection({ auction, trade, package: executed }) {
  const gain = auction.price_improvement;
  const terms = [
    ["Agency order", `${words(auction.side)} ${count(auction.quantity)} ${instrument(auction.instrument)}`],
    ["Start price", auction.start_price],
    ["Market at the start", range(auction.nbbo)],
    ["Primary", [auction.primary.participant, ", ", primaryTerms(auction)]],
    ["Ended", ENDINGS[auction.end_reason] ?? "Still running"],
    gain && ["Improved", `${count(gain.quantity_improved)} of ${count(auction.quantity)}, over ${gain.over}`],
  ];
  const isThisTrade = (level, { step: name }) =>
    level.price === (executed?.net_price ?? trade.original_price) && name === trade.step;
  const levels = auction.levels.map((level) => [
    h("h3", null, `At ${level.price}${level.final ? ", the final level" : ""}`),
    h(
      "ol",
      { class: "steps" },
      level.steps.map((each) => step(words(each.step), isThisTrade(level, each), working(each, auction))),
    ),
  ]);
  const corrections = auction.corrections?.length > 0 && [
    h("h3", null, "Corrections in this auction"),
    correctionsTable(auction.corrections),
  ];
  return [h("h3", null, `${words(auction.kind)} #${auction.id}`), facts(terms.filter(Boolean)), levels, corrections];
}

function primaryTerms({ auto_match, auto_match_limit, surrender_quantity }) {
  const pricing = auto_match ? `auto-match${auto_match_limit ? ` to ${auto_match_limit}` : ""}` : "single-priced";
  return surrender_quantity ? `${pricing}, surrenders ${count(surrender_quantity)}` : pricing;
}

function working({ step: name, quantity_left: left, percent, interest }, auction) {
  const given = sum(interest.map(({ quantity }) => quantity));
  // Market Makers share by firm, and the others order by order.
  const holder = (each) => (name === "market_maker" ? each.participant : each.order_id);
  const held = (each) => interest.filter((other) => holder(other) === holder(each));
  const capped = (each) => Math.min(sum(held(each).map(({ size }) => size)), auction.quantity);

  function shareOf(each) {
    if (name === "better_price" && each.order_id === auction.primary.id) return "auto-match";
    if (name === "primary") {
      return `${share(percent, left)}${each.quantity < Math.floor((percent * left) / 100) ? ", cut by its surrender" : ""}`;
    }
    if (name !== "market_maker" && name !== "pro_rata") return null;
    if (held(each)[0] !== each) return "what is left of its firm's share";
    const allSizes = sum(interest.filter((other) => held(other)[0] === other).map(capped));
    const exact = Math.floor((100 * left * capped(each)) / allSizes) / 100;
    return `${left} × ${capped(each)} / ${allSizes} = ${exact}${exact > capped(each) ? ", cut to its size" : ""}`;
  }

  const rivals =
    name === "primary" &&
    ` It is ${percent}%, since ${percent === 50 ? "at most one competes" : "two or more compete"}.`;
  const rows = interest.map((each) => ({
    cells: [party(each), count(each.size), shareOf(each), count(each.quantity)],
  }));
  return [
    h("p", null, MEANINGS[name], rivals),
    table(["Who", ">Size", ">Share", ">Filled"], rows),
    left !== null && arithmetic(`${left} − ${given} = ${left - given} left`),
  ];
}
