// An auction's allocation, level by level (Rules 7150 and 7245).

import { correctionsTable } from "../errors/correct.js";
import { h } from "../lib/dom.js";
import { count, instrument, plural, range, sum, words } from "../lib/format.js";
import { facts, table } from "../lib/parts.js";
import { arithmetic, MEANINGS, party, roundedDown, share, step, takes } from "./steps.js";

const ENDINGS = {
  timer: "Its time ran out",
  unrelated_order: "Early, by an order or quote that arrived meanwhile",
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
  // A trade with a Legging Order is in a package too, but the auction's prices are then the series'.
  const price = auction.kind === "copip" ? executed.net_price : trade.original_price;
  const isInTrade = ({ order_id: id, quantity }) =>
    quantity > 0 && [null, trade.buy_order_id, trade.sell_order_id].includes(id);
  const isThisTrade = (level, each) =>
    level.price === price && each.step === trade.step && each.interest.some(isInTrade);
  const levels = auction.levels.map((level) => [
    h("h3", null, `At ${level.price}${level.final ? ", the final level" : ""}`),
    level.final && primaryStands(level) && h("p", null, shutOut(auction)),
    h(
      "ol",
      { class: "steps" },
      level.steps.map((each) => step(words(each.step), isThisTrade(level, each), working(each, level, auction))),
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

const primaryStands = (level) => level.steps.some((each) => each.step === "primary");

const shutOut = ({ primary }) =>
  `The primary stands here, so no other broker-dealer or Market Maker interest of ${primary.participant} takes part.`;

function working(done, level, auction) {
  const { step: name, quantity_left: left, interest } = done;
  const { said, shareOf, sums } = WORKINGS[name]?.(done, level, auction) ?? {};
  const rows = interest.map((each) => ({
    cells: [party(each), count(each.size), shareOf?.(each), count(each.quantity)],
  }));
  return [
    h("p", null, MEANINGS[name], said && ` ${said}`),
    sums && arithmetic(sums),
    table(["Who", ">Size", ">Share", ">Filled"], rows),
    takes(left, sum(interest.map(({ quantity }) => quantity))),
  ];
}

/** What the primary had had in this auction when the step began. */
function primaryBefore(done, { levels, primary }) {
  const steps = levels.flatMap((level) => level.steps);
  const earlier = steps.slice(0, steps.indexOf(done)).flatMap(({ interest }) => interest);
  return sum(earlier.filter(({ order_id }) => order_id === primary.id).map(({ quantity }) => quantity));
}

// For each step that has arithmetic of its own: what more is `said`, its `sums`, and the `shareOf` each order.
const WORKINGS = {
  better_price: (done, level, { primary }) => ({
    shareOf: ({ order_id }) => order_id === primary.id && "auto-match of what traded at this price",
  }),
  primary: primaryShare,
  market_maker: (done, level, auction) => proRata(done, auction, ({ participant }) => participant),
  pro_rata: (done, level, auction) => proRata(done, auction, ({ order_id }) => order_id),
  additional: () => ({ shareOf: ({ quantity }) => (quantity ? "one more" : "none was left") }),
  legging: leggingLimit,
};

function primaryShare(done, level, auction) {
  const { percent, quantity_left: left } = done;
  const rivals = level.steps.filter((each) => ["market_maker", "pro_rata"].includes(each.step));
  const competing = sum(rivals.map(({ interest }) => interest.length));
  const had = primaryBefore(done, auction);
  const most = auction.quantity - auction.surrender_quantity - had;
  const isCut = most < Math.floor((percent * left) / 100);
  return {
    said: `It is 50% if at most one order or quote competes, and otherwise 40%. Here ${count(competing)} did, apart from Public Customers, Legging Orders and the leg books.`,
    sums:
      isCut &&
      `${count(auction.quantity)} − ${count(auction.surrender_quantity)} surrendered − ${count(had)} that it has had = ${count(most)} at most`,
    shareOf: () => `${share(percent, left)}${isCut ? `, cut by its surrender to ${count(Math.max(most, 0))}` : ""}`,
  };
}

/** Market Makers share by firm, and the others order by order. */
function proRata({ quantity_left: left, interest }, auction, holderOf) {
  const held = new Map();
  for (const each of interest) held.set(holderOf(each), [...(held.get(holderOf(each)) ?? []), each]);
  const sizeOf = (orders) => sum(orders.map(({ size }) => size));
  const counted = (orders) => Math.min(sizeOf(orders), auction.quantity);
  const allSizes = sum([...held.values()].map(counted));

  function shareOf(each) {
    const orders = held.get(holderOf(each));
    if (orders[0] !== each) return "what is left of its firm's share";
    const size = counted(orders);
    return [
      orders.length > 1 && `its firm has ${count(sizeOf(orders))} in all; `,
      size < sizeOf(orders) && `${count(sizeOf(orders))} is capped at ${count(size)}; `,
      `${count(left)} × ${count(size)} / ${count(allSizes)} = ${roundedDown(left * size, allSizes)}`,
      Math.floor((left * size) / allSizes) > size && `, cut to its size of ${count(size)}`,
      orders.length > 1 && ", for its orders in time priority",
    ];
  }

  const isCapped = [...held.values()].some((orders) => sizeOf(orders) > auction.quantity);
  const cap = `A size is capped at the auction's size of ${count(auction.quantity)}, in its own share and in the total.`;
  return { said: isCapped && cap, shareOf };
}

function leggingLimit(done, level, auction) {
  if (!level.final) return { said: "This price is better than the final level, so they are filled whole." };
  if (!primaryStands(level)) return { said: "The primary does not stand here, so its surrender does not limit them." };
  const others = auction.quantity - done.quantity_left - primaryBefore(done, auction);
  const most = auction.surrender_quantity - others;
  return {
    said: `They trade only until all but the primary have had the Surrender Quantity, so they may have ${plural(Math.max(most, 0), "contract")}.`,
    sums: `${count(auction.surrender_quantity)} surrendered − ${count(others)} that others have had = ${count(most)}${most < 0 ? ", so none" : " at most"}`,
  };
}
