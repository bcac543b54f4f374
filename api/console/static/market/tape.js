// The latest trades in every class, newest first.

import { isCorrection, standingPrice, statusBadge } from "../errors/correct.js";
import { get } from "../lib/api.js";
import { show } from "../lib/dom.js";
import { feed } from "../lib/feed.js";
import { count, instrument, timeOfDay, words } from "../lib/format.js";
import { keepCurrent } from "../lib/live.js";
import { button, empty, muted, panel, table } from "../lib/parts.js";
import { explainTrade } from "../why/trade.js";

const LENGTH = 100;

export function tapePanel(signal) {
  const { element, tools, body } = panel("Trades", "tape");
  let [trades, held] = [[], false];
  // A correction, or a gap that may have hidden one, puts the rows on show in doubt until they are read again.
  let [doubts, settled] = [0, 0];

  // Market data hides a trade's step, so its events only say when to read.
  async function load() {
    const asOf = doubts;
    const after = asOf > settled && trades.length ? trades.at(-1).id - 1 : trades[0]?.id;
    const page = await get("/trades", { after, limit: LENGTH });
    return { asOf, read: page.next === null ? page.items : await latestTrades(page.next) };
  }

  function add({ asOf, read }) {
    settled = asOf;
    const focused = Number(document.activeElement.closest(".tape tr")?.dataset.key);
    const byId = new Map([...trades, ...read].map((trade) => [trade.id, trade]));
    trades = [...byId.values()].sort((a, b) => b.id - a.id).filter(({ id }, at) => at < LENGTH || id === focused);
    if (!held || !body.querySelector("table")) draw();
  }

  function draw() {
    show(tools, muted(held ? "Held while you point at it" : "Choose one to see why it filled"));
    show(
      body,
      trades.length ? table(["Time", "Series", ">Size", ">Price", "Step"], trades.map(row)) : empty("No trades yet."),
    );
  }

  // Or the row would move away between aiming and clicking.
  function hold(isHeld) {
    held = isHeld;
    draw();
  }

  body.addEventListener("mouseenter", () => hold(true));
  body.addEventListener("mouseleave", () => hold(false));
  feed.addEventListener("state", () => doubts++, { signal });
  feed.addEventListener("events", ({ detail }) => detail.some(isCorrection) && doubts++, { signal });
  const when = (event) => event.type === "trade" || isCorrection(event);
  keepCurrent(signal, { load, draw: add, into: body, when, restMs: 300 });
  return { element };
}

/**
 * The list runs oldest first, so its end is found by halving. Each trade is an event, which bounds their number.
 * No event is asked for by number, since it may have been archived.
 */
async function latestTrades(known) {
  let [low, high] = [known, (await get("/market-data", { limit: 1 })).sequence];
  while (high - low > LENGTH) {
    const middle = Math.floor((low + high) / 2);
    if ((await get("/trades", { after: middle, limit: 1 })).items.length) low = middle;
    else high = middle;
  }
  return (await get("/trades", { after: Math.max(low - LENGTH, known - LENGTH), limit: 2 * LENGTH })).items;
}

function row(trade) {
  const label = `Trade ${trade.id}: ${trade.quantity} ${instrument(trade.symbol)} at ${trade.price}`;
  const corrected = trade.status !== "good";
  const note = trade.package_id ? (trade.auction_id ? " COPIP" : " leg") : trade.auction_id && " auction";
  return {
    key: trade.id,
    class: "pick",
    onclick: () => explainTrade(trade.id),
    cells: [
      muted(timeOfDay(trade.time)),
      button(instrument(trade.symbol), null, {
        class: "plain",
        tabindex: -1,
        "aria-label": corrected ? `${label}, ${trade.status}` : label,
      }),
      count(trade.quantity),
      standingPrice(trade),
      corrected ? statusBadge(trade) : [words(trade.step), note && muted(note)],
    ],
  };
}
