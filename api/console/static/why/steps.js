// What each step of the rules means, and how a step is laid out.

import { h } from "../lib/dom.js";
import { count, words } from "../lib/format.js";
import { muted } from "../lib/parts.js";
import { orderLink } from "./links.js";

export const MEANINGS = {
  time: "Best price first, and at one price the oldest order first.",
  customer:
    "Public Customers come first at the final price, in time priority. In an auction, Professionals are not among them.",
  preferred: "The Preferred Market Maker's quote takes its share of what Public Customers left.",
  legging:
    "A Legging Order stands in a leg's book for a resting spread. It comes last at its price, and its other leg trades in the same instant.",
  implied: "A Complex Order traded with the leg books: every leg at our best price, or none.",
  better_price: "All interest at a better price than the auction's final level is filled whole.",
  book_interest: "In a COPIP, the leg books come first at their price.",
  primary: "The Primary Improvement Order takes its share of what Public Customers left.",
  market_maker: "Market Makers share what is left pro rata by each firm's size, rounded down.",
  pro_rata: "Professionals and broker-dealers share what is left pro rata by size, rounded down.",
  additional: "What rounding left goes one contract each to the pro rata orders, largest remaining size first.",
  balance: "The rest goes to the Primary Improvement Order, which guaranteed the whole order.",
  unrelated:
    "An order on the other side arrived during the auction, and traded with the agency order at once: at the best price on the agency order's side, here or away, or a cent inside it if that price was our own.",
  cross: "One firm entered both orders as a pair, and they traded with each other.",
  opening: "The opening trades each series at the one price at which most can trade.",
};

export const party = ({ participant, account_type, order_id }) =>
  participant ? [participant, muted(` ${words(account_type).toLowerCase()} `), orderLink(order_id)] : "The leg books";

export const step = (title, isThisTrade, ...content) =>
  h(
    "li",
    { class: isThisTrade ? "this" : null },
    h("h4", null, title, isThisTrade && muted(" this trade's step")),
    content,
  );

export const arithmetic = (text) => h("p", { class: "arithmetic" }, text);

export const takes = (left, taken) => arithmetic(`${count(left)} − ${count(taken)} = ${count(left - taken)} left`);

/** `6.8, rounded down to 6`, with any decimal past the second left off. */
export function roundedDown(numerator, denominator) {
  const hundredths = (100n * BigInt(numerator)) / BigInt(denominator);
  const whole = count(hundredths / 100n);
  if (numerator % denominator === 0) return whole;
  return `${whole}.${String(hundredths % 100n)
    .padStart(2, "0")
    .replace(/0$/, "")}, rounded down to ${whole}`;
}

/** `40% × 17 = 6.8, rounded down to 6` */
export const share = (percent, left) => `${percent}% × ${count(left)} = ${roundedDown(percent * left, 100)}`;
