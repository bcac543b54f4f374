// One order: its terms, all that has happened to it, and cancelling it.

import { statusBadge } from "../errors/correct.js";
import { change, get, Problem } from "../lib/api.js";
import { ask, closingRow, openView, REASON } from "../lib/dialog.js";
import { h, show } from "../lib/dom.js";
import { count, exactTime, instrument, sizeAt, words } from "../lib/format.js";
import { pagedList } from "../lib/paging.js";
import { button, facts, muted, table } from "../lib/parts.js";
import { tradeLink } from "../why/links.js";
import { inWords, isLive, statusOf } from "./terms.js";

const POLL_MS = 2_000; // market data does not tell of orders

export function showOrder(id) {
  const [actions, pager] = [h("div", { class: "tools" }), h("div")];
  const { body, signal } = openView(`Order ${id}`, "The order's life", closingRow(actions, pager));
  const list = pagedList(signal, { name: "the history", load, draw, into: body, everyMs: POLL_MS });
  pager.append(list.element);

  async function load(page) {
    const [order, history] = await Promise.all([get(`/orders/${id}`), get(`/orders/${id}/history`, page)]);
    return { ...history, order };
  }

  function draw(events, { order }) {
    show(
      body,
      h("p", { class: "headline" }, inWords(order)),
      facts(standing(order)),
      facts(terms(order).filter(([, value]) => value)),
      h("h3", null, "History"),
      h("div", { class: "history" }, table(["Time", "Event", "What happened"], events.map(row))),
    );
    const cancellable = isLive(order) && !order.cancel_pending;
    show(actions, cancellable && button("Cancel order…", () => cancel(order)));
  }
}

const standing = (order) => [
  ["Firm", order.participant],
  ["Status", statusOf(order)],
  ["Filled", count(order.filled_quantity)],
  ["Remaining", count(order.remaining_quantity)],
  ...(order.average_price ? [["Average price", order.average_price]] : []),
  ["Received", exactTime(order.received_at)],
];

const terms = (order) => [
  ["client_order_id", order.client_order_id],
  ["cl_ord_id", order.cl_ord_id],
  [order.symbol ? "Symbol" : "Strategy", order.symbol ?? order.strategy],
  ["Kind", order.kind !== "order" && words(order.kind)],
  ["Time in force", words(order.time_in_force)],
  ["Account type", words(order.account_type)],
  ["Account", order.account],
  ["Clearing firm", order.clearing_firm],
  ["Position effect", order.position_effect && words(order.position_effect)],
  ["Preferred Market Maker", order.preferred_market_maker],
  ["Directed to", order.directed_to],
  [
    "Handling",
    [!order.expose && "not exposed", order.route && "may be routed", order.iso && "ISO"].filter(Boolean).join(", "),
  ],
  ["Exposed at", order.exposed_price],
  ["Session", order.session_id],
  ["Auction", order.auction_id],
];

const row = (event) => ({
  cells: [
    exactTime(event.time),
    words(event.type.replace("order.", "").replace(".", "_")),
    h("span", { class: "wrap whole" }, whatHappened(event)),
  ],
});

function whatHappened(event) {
  if (event.type === "order.filled" || event.type.startsWith("fill.")) return fillInWords(event);
  if (event.type === "order.cancelled")
    return `${count(event.cancelled_quantity)} cancelled: ${words(event.cancel_reason)}`;
  const size = event.price ? sizeAt(event) : `${count(event.quantity)} with no limit`;
  return [
    size,
    event.exposed_price && `, exposed at ${event.exposed_price}`,
    event.status && `, now ${words(event.status).toLowerCase()}`,
  ];
}

const fillInWords = (fill) => [
  `${words(fill.side)} ${count(fill.quantity)} ${instrument(fill.symbol)} at ${fill.price}`,
  fill.type === "fill.adjusted" && `, from ${fill.old_price}`,
  // A fill is given as it now stands.
  fill.type === "order.filled" && fill.status !== "good" && [" ", statusBadge(fill)],
  " ",
  fill.trade_id
    ? [muted(`(${words(fill.step).toLowerCase()}, ${fill.liquidity}) `), tradeLink(fill.trade_id)]
    : muted(`on ${fill.venue ?? "another exchange"}`),
];

function cancel(order) {
  ask({
    title: `Cancel order ${order.id} of ${order.participant}?`,
    intro: `${inWords(order)}. The firm is told that the MOC cancelled it.`,
    fields: [{ ...REASON, required: true }],
    confirm: "Cancel the order",
    dismiss: "Keep it",
    danger: true,
    urgent: () => true,
    async effects() {
      const current = await get(`/orders/${order.id}`);
      if (!isLive(current)) throw new Problem(`Order ${order.id} is ${current.status} already.`);
      return [
        `Cancels the ${count(current.remaining_quantity)} remaining, which cannot be undone.`,
        current.filled_quantity > 0 && `The ${count(current.filled_quantity)} filled so far will stand.`,
        current.status === "routed" && "It is at another exchange, and is cancelled on its return.",
      ];
    },
    async submit(values) {
      const { status } = await change("POST", `/orders/${order.id}/cancel`, values);
      return `Order ${order.id} ${status === "cancelled" ? "is cancelled" : "will be cancelled on its return"}.`;
    },
  });
}
