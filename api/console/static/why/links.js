// An order's or a trade's number, which opens it.

import { button } from "../lib/parts.js";
import { showOrder } from "../orders/life.js";
import { explainTrade } from "./trade.js";

const link = (id, label, open) =>
  button(`#${id}`, () => open(id), { class: "plain link", tabindex: -1, "aria-label": `${label} ${id}` });

export const tradeLink = (id) => link(id, "Explain trade", explainTrade);
export const orderLink = (id) => link(id, "Open order", showOrder);
