// An order in words.

import { count, instrument, words } from "../lib/format.js";
import { badge } from "../lib/parts.js";

const TONES = { filled: "good", cancelled: "muted", open: "active" };

export const isLive = ({ status }) => status !== "filled" && status !== "cancelled";

/** A Complex Order's side and price go with its legs as the firm wrote them, which its strategy id may reverse. */
export const instrumentOf = ({ symbol, legs }) =>
  instrument(symbol ?? legs.map((leg) => `${leg.side === "buy" ? "B" : "S"}${leg.ratio}.${leg.symbol}`).join("_"));

export const priceOf = ({ price, type }) => price ?? words(type).toLowerCase();

export const inWords = (order) =>
  `${words(order.side)} ${count(order.quantity)} ${instrumentOf(order)} at ${priceOf(order)}`;

export const statusOf = ({ status, cancel_reason: reason, cancel_pending: pending }) => [
  badge(words(status), TONES[status] ?? "warn"),
  pending ? " Cancel pending" : reason && ` ${words(reason)}`,
];
