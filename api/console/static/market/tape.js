// The latest trades, newest first, with their firms.

import { isCorrection, standingPrice, statusBadge } from "../errors/correct.js";
import { get } from "../lib/api.js";
import { ask } from "../lib/dialog.js";
import { show } from "../lib/dom.js";
import { now } from "../lib/feed.js";
import { FIRM, TIMES } from "../lib/filters.js";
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

// They outlast a visit to another page.
let [scope, filters] = ["all", {}];

export function tapePanel(signal, choice) {
  const { element, tools, body } = panel("Trades", "tape");
  let trades = [];
  const list = pagedList(signal, {
    name: "trades",
    into: body,
    load: (page) => get("/trades", { ...filters, ...scoped(), ...page, sort: "desc" }),
    draw,
    // Market data hides a trade's step and its firms, so its events only say when to read.
    when: (event) => event.type === "trade" || isCorrection(event),
    restMs: 300,
  });

  function scoped() {
    return { all: {}, class: { class: choice.class }, series: { symbol: choice.series } }[scope];
  }

  function draw(read) {
    // The row that has the keyboard's focus stays, though newer ones have pushed it off the page.
    const focused = Number(document.activeElement.closest(".tape tr")?.dataset.key);
    trades = [...read, ...trades.filter(({ id }) => id === focused && id < read.at(-1)?.id)];
    const narrowed = scope !== "all" || inForce().length > 0;
    show(
      body,
      trades.length ? table(HEADINGS, trades.map(row)) : empty(narrowed ? "No trade matches." : "No trades yet."),
    );
  }

  function drawTools() {
    show(
      tools,
      select("Trades of", SCOPES, scope, (chosen) => narrow(chosen, filters)),
      button("Filter…", askFilters, { "aria-label": "Filter trades" }),
      inForce().length > 0 && [
        badge(inForce().join(", "), "active"),
        button("Clear", () => narrow(scope, {}), { "aria-label": "Clear the trades' filters" }),
      ],
    );
  }

  function narrow(...chosen) {
    [scope, filters] = chosen;
    drawTools();
    list.restart();
  }

  function askFilters() {
    ask({
      title: "Filter trades",
      intro: "The firm may be the buyer or the seller. Times are New York's.",
      fields: [
        { ...FIRM, value: filters.participant },
        ...TIMES.map((field) => ({
          ...field,
          value: filters[field.name] && dateTime(filters[field.name]).replace(" ", "T"),
        })),
      ],
      confirm: "Filter",
      async submit(values) {
        await get("/trades", { ...values, limit: 1 }); // so that a fault is shown beside its field
        narrow(scope, values);
      },
    });
  }

  drawTools();
  tools.after(list.element);
  return { element, follow: (changed) => scope === changed && list.restart() };
}

const timeOrDate = (time) => (now() && dateOf(time) !== dateOf(now()) ? dateTime(time) : timeOfDay(time));

const inForce = ({ participant, from, to } = filters) =>
  [participant?.toUpperCase(), from && `from ${timeOrDate(from)}`, to && `before ${timeOrDate(to)}`].filter(Boolean);

function row(trade) {
  const label = `Trade ${trade.id}: ${trade.quantity} ${instrument(trade.symbol)} at ${trade.price}`;
  const corrected = trade.status !== "good";
  const note = trade.package_id ? (trade.auction_id ? " COPIP" : " leg") : trade.auction_id && " auction";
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
