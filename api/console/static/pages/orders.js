// The order desk: any firm's orders, newest first.

import { goTo } from "../lib/address.js";
import { get, Problem } from "../lib/api.js";
import { h, show } from "../lib/dom.js";
import { CLASS, filterBar, FIRM, TIMES } from "../lib/filters.js";
import { count, dateTime, isStrategy, words } from "../lib/format.js";
import { pagedList } from "../lib/paging.js";
import { ifReadable, readId, readInstrument } from "../lib/parse.js";
import { badge, button, empty, muted, named, panel, table } from "../lib/parts.js";
import { showOrder } from "../orders/life.js";
import { instrumentOf, priceOf, statusOf } from "../orders/terms.js";

const POLL_MS = 3_000; // market data does not tell of orders
const STATUSES = named(["live", "open", "exposed", "directed", "routed", "in_auction", "filled", "cancelled"]);
const FILTERS = [
  { name: "client_order_id", label: "Order id or client_order_id", type: "search", placeholder: "Any  /" },
  FIRM,
  { name: "status", label: "Status", choices: [["", "Any"], ...STATUSES] },
  CLASS,
  { name: "symbol", label: "Symbol", placeholder: "Any", size: 20, read: readInstrument },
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

export function ordersPage(signal) {
  const { element, tools, body } = panel("Orders");
  const filters = filterBar("Order filters", FILTERS, () => list.restart());
  const list = pagedList(signal, {
    name: "orders",
    load: (page, unwanted) => filters.ask((asked) => search(inApiTerms(asked), page, unwanted)),
    draw,
    into: body,
    about: () => filters.texts,
    holds: true,
    everyMs: POLL_MS,
  });

  function draw(orders, { query }) {
    if (!orders.length) return show(body, nothing(filters.texts));
    const explains = query.client_order_id || (query.symbol && !isStrategy(query.symbol));
    const rows = orders.map((order) => row(order, explains ? [reasons(order, query)] : []));
    show(body, table(explains ? [...HEADINGS, "Matched by"] : HEADINGS, rows));
  }

  const row = (order, more) => ({
    key: order.id,
    class: "pick",
    onclick: () => showOrder(order.id),
    cells: [
      button(`#${order.id}`, null, { class: "plain link", tabindex: -1, "aria-label": `Open order ${order.id}` }),
      h("strong", null, order.participant),
      h("span", { class: "wrap" }, namesOf(order)),
      order.isOutdated ? badge("Changed", "warn") : statusOf(order),
      [words(order.side), order.kind !== "order" && muted(` ${order.kind}`)],
      count(order.quantity),
      instrumentOf(order),
      priceOf(order),
      count(order.filled_quantity),
      order.average_price,
      muted(dateTime(order.received_at)),
      ...more,
    ],
  });

  show(tools, muted("Newest first"));
  tools.after(list.element);
  body.before(filters.element);
  return [element];
}

/** Symbol takes a class too. */
function inApiTerms({ symbol: named, ...query }) {
  if (!named || named.instrument) return { ...query, symbol: named?.instrument };
  if (named.expiry) throw Problem.about("symbol", "Add a strike and C or P, or give the class alone.");
  if (query.class && query.class !== named.class) throw Problem.about("symbol", "This is not the class under Class.");
  return { ...query, class: named.class };
}

/** A number may be the exchange's id or a firm's own name for an order, so it is tried as both. */
async function search(query, page, signal) {
  const { client_order_id: name, ...others } = query;
  const id = ifReadable(readId, name);
  const [listed, nearest] = await Promise.all([
    get("/orders", { ...query, ...page, sort: "desc" }, signal),
    // Through the list, so that the exchange holds this order to the other filters too.
    id && page.after === null && get("/orders", { ...others, sort: "desc", after: id + 1, limit: 1 }, signal),
  ]);
  const numbered = nearest ? nearest.items.filter((order) => order.id === id) : [];
  return { ...listed, items: [...numbered, ...listed.items.filter((order) => order.id !== id)], query };
}

function reasons(order, { client_order_id: name, symbol }) {
  const byName = [
    order.id === ifReadable(readId, name) && "Order id",
    order.client_order_id === name ? "client_order_id" : order.cl_ord_id === name && "cl_ord_id",
  ].filter(Boolean);
  const bySymbol = symbol && !isStrategy(symbol) && (order.legs ? "A leg" : "Series");
  const all = [...(name ? (byName.length ? byName : ["Another of its FIX names"]) : []), bySymbol];
  return all.filter(Boolean).map((reason) => [badge(reason, "active"), " "]);
}

function nothing({ client_order_id: name, ...texts }) {
  const link = (text, page, values) => button(text, () => goTo(page, values), { class: "plain link" });
  const { participant, from, to } = texts;
  const mayBeSymbol = !ifReadable(readId, name) && ifReadable(readInstrument, name);
  return empty(
    "No order matches. One that was rejected never became an order: ",
    link("see the rejections", "audit", { participant, from, to, outcome: "rejected" }),
    ".",
    mayBeSymbol && [" Or ", link(`look for ${name} as a symbol`, "orders", { ...texts, symbol: name }), "."],
  );
}

const namesOf = ({ client_order_id: first, cl_ord_id: latest }) => [
  first,
  latest && latest !== first && [muted(" cl_ord_id "), latest],
];
