// The market, live.

import { kept } from "../lib/address.js";
import { find, get, Problem } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { isStrategy } from "../lib/format.js";
import { readInstrument } from "../lib/parse.js";
import { notify } from "../lib/parts.js";
import { auctionsPanel } from "../market/auctions.js";
import { chainPanel } from "../market/chain.js";
import { depthPanel } from "../market/depth.js";
import { offerChoice } from "../market/number.js";
import { pricePanel } from "../market/prices.js";
import { strategyPanel } from "../market/strategy.js";
import { tapePanel } from "../market/tape.js";

export function marketPage(signal) {
  const choice = kept({ class: null, expiry: null, series: null, strategy: null });
  const chain = chainPanel(signal, choice);

  async function lookUp(text, unwanted) {
    const [, number] = text.match(/^(?:(?:order|trade) +)?(#.*|\d+)$/i) ?? [];
    if (number) return offerChoice(number, unwanted);
    const named = readInstrument(text);
    const listed = await find(`/classes/${named.class}/chain`, { expiry: named.expiry }, unwanted);
    if (!listed) throw new Problem(`No class ${named.class} is listed.`);
    if (named.expiry && !listed.series.length)
      throw new Problem(`No ${named.class} series expires on ${named.expiry}.`);
    const book = named.instrument && (await get(`/books/${named.instrument}`, { depth: 1 }, unwanted));
    if (named.class !== choice.class)
      Object.assign(choice, { class: named.class, expiry: null, series: null, strategy: null });
    if (book && isStrategy(book.instrument)) choice.strategy = book.instrument;
    else if (named.expiry) Object.assign(choice, { expiry: named.expiry, series: book?.instrument });
  }

  chain.tools.after(searchForm(signal, lookUp));
  const others = [pricePanel, auctionsPanel, depthPanel, strategyPanel, tapePanel].map((each) => each(signal, choice));
  return [chain, ...others].map(({ element }) => element);
}

function searchForm(signal, lookUp) {
  const label = "Symbol, strategy or #number";
  const input = h("input", { type: "search", "aria-label": label, placeholder: `${label}  /`, spellcheck: "false" });
  let search = null;
  // A slow search must not undo what has been chosen since.
  for (const type of ["change", "click"]) {
    document.addEventListener(type, ({ target }) => target.matches("select, .pick, .pick *") && search?.abort(), {
      signal,
    });
  }

  function onsubmit(event) {
    event.preventDefault();
    if (!input.value.trim()) return;
    search?.abort();
    notify(""); // the last search's fault is not this one's
    const unwanted = AbortSignal.any([signal, (search = new AbortController()).signal]);
    lookUp(input.value.trim(), unwanted).catch((error) => {
      if (!(error instanceof Problem)) reportError(error);
      else if (!unwanted.aborted) notify(error.message);
    });
  }
  return h("form", { role: "search", onsubmit }, input);
}
