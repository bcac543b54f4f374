// The latest trades, newest first, with their firms.

import { isCorrection, standingPrice, statusBadge } from "../errors/correct.js";
import { kept } from "../lib/address.js";
import { get } from "../lib/api.js";
import { ask } from "../lib/dialog.js";
import { show } from "../lib/dom.js";
import { now } from "../lib/feed.js";
import { askWith, FIRM, keptFilters, TIMES, withDate } from "../lib/filters.js";
import { count, dateOf, dateTime, instrument, timeOfDay, words } from "../lib/format.js";
import { pagedList } from "../lib/paging.js";
import { badge, button, empty, muted, panel, select, table } from "../lib/parts.js";
import { explainTrade } from "../why/trade.js";

const HEADINGS = ["Time", "Series", ">Size", ">Price", "Step", "Buyer", "Seller"];
const SCOPES = [
  ["all", "Every class"],
  ["class", "This class"],
  ["series", "This series"],
];
const POLL_MS = 15_000; // no event tells that today's trades have become yesterday's
const FILTERS = [FIRM, ...TIMES];

export function tapePanel(signal, choice) {
  const { element, tools, body } = panel("Trades", "tape");
  const [view, texts] = [kept({ trades_of: SCOPES.map(([scope]) => scope) }), keptFilters(FILTERS)];
  const scope = () => ({ all: {}, class: { class: choice.class }, series: { symbol: choice.series } })[view.trades_of];
  let trades = [];
  const list = pagedList(signal, {
    name: "trades",
    into: body,
    load,
    draw,
    about: () => [view, scope(), texts],
    clear,
    holds: true,
    // Market data hides a trade's step and its firms, so its events only say when to read.
    when: (event) => event.type === "trade" || isCorrection(event),
    everyMs: POLL_MS,
    restMs: 300,
  });

  function load(page, unwanted) {
    if (Object.values(scope()).includes(null)) return { items: [], next: null };
    return askWith(FILTERS, texts, (query) =>
      get("/trades", { ...query, ...scope(), ...page, sort: "desc" }, unwanted),
    );
  }

  function draw(read) {
    // The row that has the keyboard's focus stays, though newer ones have pushed it off the page.
    const focused = Number(document.activeElement.closest(".tape tr")?.dataset.key);
    trades = [...read, ...trades.filter(({ id }) => id === focused && id < read.at(-1)?.id)];
    const narrowed = view.trades_of !== "all" || inForce(texts).length > 0;
    show(
      body,
      trades.length ? table(HEADINGS, trades.map(row)) : empty(narrowed ? "No trade matches." : "No trades yet."),
    );
  }

  function clear() {
    trades = [];
    show(
      tools,
      select("Trades of", SCOPES, view.trades_of, (chosen) => (view.trades_of = chosen)),
      button("Filter…", askFilters, { "aria-label": "Filter trades" }),
      inForce(texts).length > 0 && [
        badge(inForce(texts).join(", "), "active"),
        button("Clear", () => narrow({}), { "aria-label": "Clear the trades' filters" }),
      ],
    );
  }

  function narrow(to) {
    for (const { name } of FILTERS) texts[name] = to[name];
  }

  function askFilters() {
    ask({
      title: "Filter trades",
      intro: "The firm may be the buyer or the seller. Times are New York's.",
      fields: FILTERS.map(({ read, ...field }) => ({ ...field, value: texts[field.name] })),
      confirm: "Filter",
      async submit({ participant, from, to }) {
        const typed = { participant, from: withDate(from), to: withDate(to) };
        await askWith(FILTERS, typed, (query) => get("/trades", { ...query, limit: 1 })); // to show a fault here
        narrow(typed);
      },
    });
  }

  clear();
  tools.after(list.element);
  return { element };
}

const timeOrDate = (time) => (now() && dateOf(time) === dateOf(now()) ? timeOfDay(time) : dateTime(time));

const inForce = ({ participant, from, to }) =>
  [participant?.toUpperCase(), from && `from ${from}`, to && `before ${to}`].filter(Boolean);

/** A Legging Order's trades make a package too, but only an auction in one series trades with them. */
function mechanism({ auction_id: auction, package_id: inPackage, step }) {
  if (!auction) return inPackage && " leg";
  return inPackage && step !== "legging" ? " COPIP" : " auction";
}

function row(trade) {
  const label = `Trade ${trade.id}: ${trade.quantity} ${instrument(trade.symbol)} at ${trade.price}`;
  const corrected = trade.status !== "good";
  const note = mechanism(trade);
  return {
    key: trade.id,
    class: "pick",
    onclick: () => explainTrade(trade.id),
    cells: [
      muted(timeOrDate(trade.time)),
      button(instrument(trade.symbol), null, {
        class: "plain",
        tabindex: -1,
        "aria-label": corrected ? `${label}, ${trade.status}` : label,
      }),
      count(trade.quantity),
      standingPrice(trade),
      corrected ? statusBadge(trade) : [words(trade.step), note && muted(note)],
      trade.buy_participant,
      trade.sell_participant,
    ],
  };
}
