// A class's series, one expiry at a time: listing and delisting them.

import { kept } from "../lib/address.js";
import { change, Problem } from "../lib/api.js";
import { ask, REASON } from "../lib/dialog.js";
import { show } from "../lib/dom.js";
import { cancelsNothing, effectsOf, preview, someOf, withWarnings } from "../lib/effects.js";
import { now } from "../lib/feed.js";
import { DAY_FIELD } from "../lib/fields.js";
import { count, dateOf, instrument, weekday } from "../lib/format.js";
import { keepCurrent } from "../lib/live.js";
import { readDate, readStrike } from "../lib/parse.js";
import { badge, button, empty, muted, panel, table } from "../lib/parts.js";
import { byStrike, chainSelects, readChain } from "../market/expiry.js";

const POLL_MS = 10_000; // not after each quote, which matters here only if it is the first or the last
const RIGHTS = [
  ["CP", "Calls and puts"],
  ["C", "Calls"],
  ["P", "Puts"],
];

export function seriesPanel(signal) {
  const { element, tools, body } = panel("Series", "series");
  const choice = kept({ class: null, expiry: null });
  const choose = (symbol, expiry = null) => Object.assign(choice, { class: symbol, expiry });
  const selects = () => latest && chainSelects(latest, choose, (expiry) => choose(choice.class, expiry), choice);
  let latest = null;
  keepCurrent(signal, {
    load: (unwanted) => readChain(choice, unwanted),
    draw,
    into: body,
    about: () => choice,
    clear: () => show(tools, selects()),
    when: ({ type }) => /^(class|series)\./.test(type),
    everyMs: POLL_MS,
    restMs: 200,
  });

  function draw(loaded) {
    if (!(latest = loaded)) return show(body, empty("Load a chain, or make a class first."));
    const { chain } = loaded;
    choose(chain.class, chain.expiry);
    show(
      tools,
      selects(),
      muted(count(chain.series.length)),
      button("List series…", () => listSeries(chain, choose), { class: "end" }),
    );
    const rows = byStrike(chain.series).map(([strike, { call, put }]) => ({
      key: strike,
      cells: [strike, cell(call), cell(put)],
    }));
    show(body, rows.length ? table([">Strike", "Call", "Put"], rows) : empty(`${chain.class} has no series.`));
  }

  return { element, choose };
}

const cell = (series) =>
  series && [
    button("Delist…", () => delist(series.symbol), { "aria-label": `Delist ${series.symbol}` }),
    !series.nbbo.bid && !series.nbbo.ask && [" ", badge("No quote", "warn")],
  ];

function delist(symbol) {
  const path = `/series/${symbol}/delist`;
  ask({
    title: `Delist ${instrument(symbol)}?`,
    intro: `The orders and quotes in ${symbol} are cancelled, as are Complex Orders with a leg in it. Listing it again does not bring them back.`,
    fields: [REASON],
    confirm: "Delist",
    danger: true,
    async effects(values) {
      const foreseen = await preview("POST", path, values);
      return [...effectsOf(foreseen), cancelsNothing(foreseen)];
    },
    async submit(values) {
      await change("POST", path, values);
      return `${instrument(symbol)} is delisted.`;
    },
  });
}

// A comma alone is no separator, or 1,000 would be read as two strikes.
const readStrikes = (text) => [...new Set(text.trim().split(/,?\s+/).map(readStrike))];

function readExpiry(text) {
  const date = readDate(text);
  if (date < dateOf(now())) throw new Problem(`That date has passed. The exchange's date is ${dateOf(now())}.`);
  if (!date.startsWith("20")) throw new Problem("An OCC symbol can only name the years 2000 to 2099.");
  return date;
}

function listSeries(chain, choose) {
  function symbolsOf({ expiry, symbols: strikes, rights }) {
    const start = chain.class + expiry.slice(2).replaceAll("-", "");
    return strikes.flatMap((strike) => [...rights].map((right) => start + right + strike));
  }

  const already = (symbols, added) =>
    symbols.length > added ? ` Listed already: ${count(symbols.length - added)}.` : "";
  ask({
    title: `List series in ${chain.class}`,
    intro: "One that is listed already stays as it is.",
    fields: [
      { name: "expiry", label: "Expiry", ...DAY_FIELD, read: readExpiry, value: chain.expiry, required: true },
      {
        name: "symbols",
        label: "Strikes",
        read: readStrikes,
        required: true,
        hint: "In dollars, with spaces between: 45 47.50 50.",
      },
      { name: "rights", label: "Option types", choices: RIGHTS },
    ],
    confirm: "List series",
    async effects(values) {
      const symbols = symbolsOf(values);
      const foreseen = await preview("POST", "/series", { symbols });
      const strikes = someOf(values.symbols.map((mills) => String(mills / 1000)));
      return [
        `Lists ${count(foreseen.series_listed)} new series.${already(symbols, foreseen.series_listed)}`,
        `Expiry: ${weekday(values.expiry)} ${values.expiry}. Strikes: ${strikes}.`,
        ...effectsOf(foreseen),
      ];
    },
    async submit(values) {
      const symbols = symbolsOf(values);
      const reply = await change("POST", "/series", { symbols });
      choose(chain.class, values.expiry);
      return withWarnings(
        `New series listed in ${chain.class}: ${count(reply.added)}.${already(symbols, reply.added)}`,
        reply,
      );
    },
  });
}
