// The order desk: any firm's orders, newest first.

import { find, get } from "../lib/api.js";
import { h, show } from "../lib/dom.js";
import { CLASS, filterBar, FIRM, TIMES } from "../lib/filters.js";
import { count, dateTime, words } from "../lib/format.js";
import { pagedList } from "../lib/paging.js";
import { button, empty, muted, named, panel, table } from "../lib/parts.js";
import { showOrder } from "../orders/life.js";
import { instrumentOf, priceOf, statusOf } from "../orders/terms.js";
import { openAuditTrail } from "./audit.js";

const POLL_MS = 3_000; // market data does not tell of orders
const STATUSES = named(["live", "open", "exposed", "directed", "routed", "in_auction", "filled", "cancelled"]);
const FILTERS = [
  { name: "client_order_id", label: "Order id or client_order_id", type: "search", placeholder: "Any  /" },
  FIRM,
  { name: "status", label: "Status", choices: [["", "Any"], ...STATUSES] },
  CLASS,
  { name: "symbol", label: "Symbol", placeholder: "Any", size: 16 },
  ...TIMES,
];
const HEADINGS = [
  "Order",
  "Firm",
  "client_order_id",
  "Status",
  "Side",
  ">Size",
  "Instrument",
  ">Price",
  ">Filled",
  ">Average",
  "Received",
];

let typed = {};

/** From another page. */
export function openOrderDesk(filters) {
  typed = filters;
  location.hash = "#orders";
}

export function ordersPage(signal) {
  const { element, tools, body } = panel("Orders");
  const filters = filterBar("Order filters", FILTERS, typed, () => list.restart());
  const list = pagedList(signal, { name: "orders", load, draw, into: body, everyMs: POLL_MS });

  /** A number may be the exchange's id or a firm's own name for an order, so it is tried as both. */
  async function load(page) {
    const query = filters.query();
    const isNumber = page.after === null && /^\d+$/.test(query.client_order_id);
    const [listed, byId] = await Promise.all([
      get("/orders", { ...query, ...page, sort: "desc" }),
      isNumber && find(`/orders/${query.client_order_id}`),
    ]);
    return byId ? { ...listed, items: [byId, ...listed.items.filter(({ id }) => id !== byId.id)] } : listed;
  }

  function draw(orders) {
    if (orders.length) return show(body, table(HEADINGS, orders.map(row)));
    const { participant, from, to } = typed;
    const rejections = () => openAuditTrail({ participant, from, to, outcome: "rejected" });
    show(
      body,
      empty(
        "No order matches. One that was rejected never became an order: ",
        button("see the rejections", rejections, { class: "plain link" }),
        ".",
      ),
    );
  }

  const row = (order) => ({
    key: order.id,
    class: "pick",
    onclick: () => showOrder(order.id, list.refresh),
    cells: [
      button(`#${order.id}`, null, { class: "plain link", tabindex: -1, "aria-label": `Open order ${order.id}` }),
      h("strong", null, order.participant),
      h("span", { class: "wrap" }, namesOf(order)),
      statusOf(order),
      [words(order.side), order.kind !== "order" && muted(` ${order.kind}`)],
      count(order.quantity),
      instrumentOf(order),
      priceOf(order),
      count(order.filled_quantity),
      order.average_price,
      muted(dateTime(order.received_at)),
    ],
  });

  show(tools, muted("Newest first"));
  tools.after(list.element);
  body.before(filters.element);
  return [element];
}

const namesOf = ({ client_order_id: first, cl_ord_id: latest }) => [
  first,
  latest && latest !== first && [muted(" cl_ord_id "), latest],
];
