// A book's price levels, offers above bids.

import { h, svg } from "../lib/dom.js";
import { cents, count, words } from "../lib/format.js";
import { badge, empty } from "../lib/parts.js";

export const DEPTH = 20;

/** Each level of a series' or a strategy's book, with its side and the kind of interest. */
export function levelsOf(book) {
  const kinds = { resting: book, exposed: book.exposed, legging: book.legging, implied: book.implied };
  return Object.entries(kinds).flatMap(([kind, sides]) =>
    ["ask", "bid"].flatMap((side) => (sides?.[`${side}s`] ?? []).map((level) => ({ ...level, side, kind }))),
  );
}

export function ladder(book) {
  const levels = levelsOf(book).sort((a, b) => cents(b.price) - cents(a.price));
  if (!levels.length) return empty("No orders or quotes.");
  const most = Math.max(...levels.map(({ quantity }) => quantity));
  const rows = levels.map(({ side, kind, price, quantity }) => {
    const bar = svg(
      "svg",
      { class: `bar ${side}`, "aria-hidden": "true" },
      svg("rect", { width: `${(100 * quantity) / most}%`, height: "100%" }),
    );
    const cells = [
      h("td", { class: "muted" }, side === "bid" ? "Bid" : "Offer"),
      h("td", { class: `number ${side}` }, price),
      h("td", { class: "number" }, count(quantity)),
      h("td", { class: "wide" }, bar),
      h("td", { class: "number" }, kind !== "resting" && badge(words(kind))),
    ];
    return h("tr", { "data-key": `${side} ${kind} ${price}` }, cells);
  });
  return [
    h("table", { class: "ladder", "aria-label": "Price levels" }, h("tbody", null, rows)),
    Math.max(book.bids.length, book.asks.length) === DEPTH && empty(`Only each side's best ${DEPTH} prices are shown.`),
  ];
}
