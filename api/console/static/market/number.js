// Orders and trades are numbered apart, and firms number their own orders too. So the person says which is meant.

import { goTo } from "../lib/address.js";
import { find, get } from "../lib/api.js";
import { closingRow, openDialog } from "../lib/dialog.js";
import { h } from "../lib/dom.js";
import { count, dateTime, instrument } from "../lib/format.js";
import { readId } from "../lib/parse.js";
import { button, muted } from "../lib/parts.js";
import { showOrder } from "../orders/life.js";
import { inWords } from "../orders/terms.js";
import { explainTrade } from "../why/trade.js";

export async function offerChoice(text, signal) {
  const number = readId(text);
  const [order, explained, named] = await Promise.all([
    find(`/orders/${number}`, {}, signal),
    find(`/trades/${number}`, {}, signal),
    get("/orders", { client_order_id: text, limit: 1 }, signal),
  ]);
  // A second Enter may have come while the first was being answered.
  if (document.querySelector("dialog[open]")) return;
  const trade = explained?.trade;

  function offer(name, about, open) {
    const onclick = () => {
      dialog.close();
      open();
    };
    return button([h("strong", null, name), " ", h("small", null, about)], onclick);
  }

  const choices = [
    order
      ? offer(`Order ${number}`, `${order.participant}: ${inWords(order)}, ${dateTime(order.received_at)}`, () =>
          showOrder(order.id),
        )
      : muted("No order has this id."),
    trade
      ? offer(
          `Trade ${number}`,
          `${count(trade.quantity)} ${instrument(trade.symbol)} at ${trade.price}, ${dateTime(trade.time)}${trade.status === "good" ? "" : `, ${trade.status}`}`,
          () => explainTrade(trade.id),
        )
      : muted("No trade has this id."),
    named.items.length > 0 &&
      offer(`client_order_id ${text}`, "The orders that firms have given this name", () =>
        goTo("orders", { client_order_id: text }),
      ),
  ];
  const dialog = openDialog(`Which ${number}?`, [h("div", { class: "choices" }, choices), closingRow()]);
}
