// Trade errors: the trades that are obvious errors, and what the MOC has corrected.

import { correctionButtons, isCorrection, whatChanged } from "../errors/correct.js";
import { h } from "../lib/dom.js";
import { count, dateTime, instrument, words } from "../lib/format.js";
import { muted } from "../lib/parts.js";
import { reportPanel } from "../lib/period.js";
import { tradeLink } from "../why/links.js";

const POLL_MS = 15_000; // not after each trade, since the report reads all the trades of its dates
const ERROR_HEADINGS = [
  "Trade",
  "Time",
  "Series",
  ">Size",
  ">Price",
  ">Theoretical",
  ">Threshold",
  "Buyer",
  "Seller",
  ">Actions",
];

const side = (firm, accountType) => [firm, accountType && muted(` ${words(accountType).toLowerCase()}`)];

export function errorsPage(signal) {
  const errors = reportPanel(signal, {
    title: "Obvious errors",
    report: "obvious_errors",
    daysBack: 0,
    when: isCorrection,
    everyMs: POLL_MS,
    nothing: "No trade on these dates is an obvious error.",
    headings: ERROR_HEADINGS,
    row: (error) => ({
      key: error.trade_id,
      cells: [
        tradeLink(error.trade_id),
        dateTime(error.time),
        instrument(error.symbol),
        count(error.quantity),
        h("strong", null, error.price),
        error.theoretical_price,
        muted(error.minimum_amount),
        side(error.buy_participant, error.buy_account_type),
        side(error.sell_participant, error.sell_account_type),
        correctionButtons({ ...error, id: error.trade_id }),
      ],
    }),
  });
  const corrections = reportPanel(signal, {
    title: "Corrections",
    report: "trade_corrections",
    daysBack: 30,
    when: isCorrection,
    nothing: "No trade was corrected on these dates.",
    headings: ["Trade", "Corrected", "Series", ">Size", "Correction", "Buyer", "Seller", "Reason"],
    row: (correction) => ({
      key: correction.id,
      cells: [
        tradeLink(correction.trade_id),
        dateTime(correction.time),
        [instrument(correction.symbol), correction.package_id && muted(" leg")],
        count(correction.quantity),
        whatChanged(correction),
        correction.buy_participant,
        correction.sell_participant,
        h("span", { class: "wrap" }, correction.reason),
      ],
    }),
  });
  return [errors.element, corrections.element];
}
