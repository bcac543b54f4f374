// Running auctions. Most last a tenth of a second, so the last few stay on show after their end.

import { all } from "../lib/api.js";
import { show } from "../lib/dom.js";
import { feed, now } from "../lib/feed.js";
import { count, instrument, words } from "../lib/format.js";
import { keepCurrent } from "../lib/live.js";
import { badge, empty, muted, panel, table } from "../lib/parts.js";

const [MOST_ENDED, MOST_SHOWN, REDRAW_MS] = [5, 50, 200];

export function auctionsPanel(signal) {
  const { element, tools, body } = panel("Auctions", "auctions");
  let [running, ended, isKnown] = [new Map(), [], false];

  function note({ type, data }) {
    if (type === "auction.started") running.set(data.id, data);
    if (type === "auction.ended") {
      running.delete(data.id);
      ended = [data, ...ended].slice(0, MOST_ENDED);
    }
  }

  function draw() {
    if (!isKnown) return;
    const rows = [...[...running.values()].reverse(), ...ended].slice(0, MOST_SHOWN).map(row);
    show(tools, muted(`${count(running.size)} running`));
    show(
      body,
      rows.length ? table(["Kind", "Instrument", ">Agency", ">Start", ">Ends"], rows) : empty("No auction is running."),
    );
  }

  function load() {
    return all("/auctions").catch((fault) => {
      isKnown = false;
      throw fault;
    });
  }

  function replace(auctions) {
    const stillRunning = auctions.filter(({ id }) => !ended.some((each) => each.id === id));
    running = new Map(stillRunning.map((auction) => [auction.id, auction]));
    isKnown = true;
  }

  feed.addEventListener("events", ({ detail }) => detail.forEach(note), { signal });
  const when = ({ type }) => type === "auction.started";
  keepCurrent(signal, { load, draw: replace, into: body, when, everyMs: 5_000, restMs: 1_000 });
  const redrawing = setInterval(draw, REDRAW_MS);
  signal.addEventListener("abort", () => clearInterval(redrawing));
  return { element };
}

function row(auction) {
  const isRunning = auction.status === "running";
  const secondsLeft = Math.max(Date.parse(auction.ends_at) - (now() ?? Infinity), 0) / 1000;
  return {
    key: auction.id,
    class: isRunning ? null : "muted",
    cells: [
      words(auction.kind),
      instrument(auction.instrument),
      `${words(auction.side)} ${count(auction.quantity)}`,
      auction.start_price,
      isRunning ? badge(`${secondsLeft.toFixed(1)} s`, "active") : "Ended",
    ],
  };
}
