// "Why this fill?": a trade's allocation, in words and arithmetic.

import { correctionButtons, correctionsTable, isCorrection, standingPrice, statusBadge } from "../errors/correct.js";
import { get } from "../lib/api.js";
import { closingRow, openView } from "../lib/dialog.js";
import { h, show } from "../lib/dom.js";
import { count, dateTime, instrument, NONE, plural, range, words } from "../lib/format.js";
import { keepCurrent } from "../lib/live.js";
import { facts, table } from "../lib/parts.js";
import { auctionSection } from "./auction.js";
import { PREFERENCE_MEANINGS, preferenceSection } from "./preference.js";
import { arithmetic, MEANINGS, party } from "./steps.js";
import { theoreticalSection } from "./theoretical.js";

const MOST_BESIDE = 500; // of the command's trades, on each side of this one

export function explainTrade(id) {
  const actions = h("div", { class: "tools" });
  const { body, signal } = openView("Why this fill?", "Explanation", closingRow(actions));
  const load = () => get(`/trades/${id}`);
  keepCurrent(signal, { load, draw, into: body, when: isCorrection, restMs: 100 });

  function draw(explained) {
    show(body, explanation(explained));
    show(actions, correctionButtons(explained.trade));
  }
}

function explanation(explained) {
  const { trade, trades, command, corrections, theoretical } = explained;
  const meaning = (explained.preference && PREFERENCE_MEANINGS[trade.step]) || MEANINGS[trade.step];
  const { buyer, seller } = trades.find(({ id }) => id === trade.id);
  return [
    h("p", { class: "headline" }, `${count(trade.quantity)} ${instrument(trade.symbol)} at `, standingPrice(trade)),
    facts([
      [`Trade ${trade.id}`, dateTime(trade.time)],
      ["Buyer", party(buyer)],
      ["Seller", party(seller)],
      ["NBBO just before", range(trade.nbbo)],
      ["Theoretical Price", theoretical.price ?? NONE],
      ["Status", statusBadge(trade)],
      ...(corrections.length ? [["Original price", trade.original_price]] : []),
    ]),
    corrections.length > 0 && correctionsTable(corrections),
    h("p", { class: "verdict" }, h("strong", null, `${words(trade.step)}. `), meaning),
    preferenceSection(explained),
    explained.package && packageSection(explained),
    explained.auction && auctionSection(explained),
    theoreticalSection(explained),
    h("h3", null, `What command ${command.sequence} traded (${words(command.kind).toLowerCase()}), in order`),
    trades.length > MOST_BESIDE && h("p", null, `At most ${MOST_BESIDE} trades are shown on each side of this one.`),
    table(
      ["Series", "Buyer", "Seller", ">Size", ">Price", "Step"],
      trades.map((each) => row(each, trade)),
    ),
  ];
}

const row = (each, trade) => ({
  class: each.id === trade.id ? "chosen" : null,
  cells: [
    instrument(each.symbol),
    party(each.buyer),
    party(each.seller),
    count(each.quantity),
    standingPrice(each),
    [words(each.step), each.status !== "good" && [" ", statusBadge(each)]],
  ],
});

function packageSection({ package: executed, trades }) {
  const legs = trades.filter((each) => each.package_id === executed.id);
  const terms = executed.strategy.split("_").map((leg) => {
    const [, side, ratio, symbol] = leg.match(/^([BS])(\d+)\.(.+)$/);
    const prices = new Set(legs.filter((each) => each.symbol === symbol).map((each) => each.price));
    return prices.size === 1 && `${side === "B" ? "+" : "−"} ${ratio} × ${[...prices]}`;
  });
  const bounds = executed.extended_cnbbo.ask ? ` The Extended cNBBO was ${range(executed.extended_cnbbo)}.` : "";
  return [
    h("h3", null, "A leg of a Complex Order"),
    h(
      "p",
      null,
      `${plural(executed.units, "unit")} of ${instrument(executed.strategy)} traded at a net ${executed.net_price}.${bounds}`,
    ),
    terms.every(Boolean) && arithmetic(`${terms.join(" ").replace("+ ", "")} = ${executed.net_price}`),
  ];
}
