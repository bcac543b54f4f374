// The market, live.

import { get, Problem } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { isStrategy } from "../lib/format.js";
import { notify } from "../lib/parts.js";
import { auctionsPanel } from "../market/auctions.js";
import { chainPanel } from "../market/chain.js";
import { depthPanel } from "../market/depth.js";
import { offerChoice } from "../market/number.js";
import { pricePanel } from "../market/prices.js";
import { strategyPanel } from "../market/strategy.js";
import { tapePanel } from "../market/tape.js";

// What the person is looking at, which outlasts a visit to another page.
const choice = { class: null, expiry: null, series: null, strategy: null, interval: "1m" };

export function marketPage(signal) {
  const depth = depthPanel(signal, choice);
  const strategy = strategyPanel(signal, choice);
  const prices = pricePanel(signal, choice);
  const tape = tapePanel(signal, choice);
  const chain = chainPanel(signal, choice, { onSeries, onClass });

  function onSeries() {
    depth.refresh();
    prices.refresh();
    tape.follow("series");
  }

  function onClass() {
    strategy.refresh();
    tape.follow("class");
  }

  async function lookUp(text) {
    if (/^\d+$/.test(text)) return offerChoice(text);
    const book = await get(`/books/${encodeURIComponent(text)}`, { depth: 1 });
    if (book.class !== choice.class)
      Object.assign(choice, { class: book.class, expiry: null, series: null, strategy: null });
    if (isStrategy(book.instrument)) choice.strategy = book.instrument;
    else Object.assign(choice, { series: book.instrument, expiry: expiryOf(book.instrument) });
    for (const follow of [chain.refresh, onSeries, onClass]) follow();
  }

  chain.tools.after(searchForm(lookUp));
  return [chain, prices, auctionsPanel(signal), depth, strategy, tape].map(({ element }) => element);
}

const expiryOf = (symbol) => symbol.slice(-15, -9).replace(/(..)(..)(..)/, "20$1-$2-$3");

function searchForm(lookUp) {
  const label = "Symbol, strategy, order or trade";
  const input = h("input", { type: "search", "aria-label": label, placeholder: `${label}  /`, spellcheck: "false" });
  function onsubmit(event) {
    event.preventDefault();
    if (!input.value.trim()) return;
    lookUp(input.value.trim()).catch((error) =>
      error instanceof Problem ? notify(error.message) : reportError(error),
    );
  }
  return h("form", { role: "search", onsubmit }, input);
}
