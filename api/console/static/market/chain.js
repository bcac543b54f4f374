// The option chain, one expiry at a time: calls on the left of each strike, puts on the right.

import { all, get } from "../lib/api.js";
import { h, show } from "../lib/dom.js";
import { count, instrument, NONE, range, sizeAt } from "../lib/format.js";
import { keepCurrent } from "../lib/live.js";
import { button, empty, panel, select, stateBadge } from "../lib/parts.js";

const HEADINGS = ["NBBO", "Size", "Bid", "Ask", "Size"];

export function chainPanel(signal, choice, { onSeries, onClass }) {
  const { element, tools, body } = panel("Chain", "chain");
  let [shown, symbols, centredOn] = [null, new Set(), null];
  const when = ({ type, data }) => /^(class|series)\./.test(type) || symbols.has(data.instrument);
  const refresh = keepCurrent(signal, { load, draw, into: body, when, restMs: 800 });

  async function load() {
    const classes = await all("/classes");
    const chosen = classes.find(({ symbol }) => symbol === choice.class) ?? classes[0];
    if (!chosen) return null;
    const path = `/classes/${chosen.symbol}/chain`;
    const chain = await get(path, { expiry: choice.expiry });
    return { classes, chosen, chain: chain.series.length || !choice.expiry ? chain : await get(path) };
  }

  function draw(loaded) {
    shown = loaded;
    if (!loaded) return show(body, empty("Nothing is listed yet. Load an option chain with: exchange load-chain FILE"));
    const { classes, chosen, chain } = loaded;
    symbols = new Set(chain.series.map(({ symbol }) => symbol));
    settleChoice(chain);
    show(
      tools,
      select(
        "Class",
        classes.map(({ symbol }) => [symbol, symbol]),
        chosen.symbol,
        chooseClass,
      ),
      chain.expiry &&
        select(
          "Expiry",
          chain.expiries.map((day) => [day, day]),
          chain.expiry,
          chooseExpiry,
        ),
      stateBadge(chosen.state),
    );
    const beforeOpening = chosen.state !== "open";
    show(body, symbols.size ? chainTable(chain.series, beforeOpening) : empty(`${chosen.symbol} has no series.`));
    if (centredOn !== choice.series) centre();
  }

  function settleChoice(chain) {
    const newClass = choice.class !== chain.class;
    Object.assign(choice, { class: chain.class, expiry: chain.expiry });
    if (newClass) onClass();
    if (!symbols.has(choice.series)) {
      choice.series = nearTheMoney(chain.series);
      onSeries();
    }
  }

  function centre() {
    const row = body.querySelector("[aria-current]")?.closest("tr");
    if (row) body.scrollTop = row.offsetTop - body.clientHeight / 2;
    centredOn = choice.series;
  }

  function chooseClass(symbol) {
    Object.assign(choice, { class: symbol, expiry: null, strategy: null });
    onClass();
    refresh();
  }

  function chooseExpiry(expiry) {
    choice.expiry = expiry;
    refresh();
  }

  function chooseSeries(symbol) {
    centredOn = choice.series = symbol;
    draw(shown);
    onSeries();
  }

  function chainTable(series, beforeOpening) {
    const names = beforeOpening ? [...HEADINGS, "Opening"] : HEADINGS;
    // A real expiry has hundreds of rows, so only those that have changed are built.
    const drawn = new Set([...body.querySelectorAll("tbody tr")].map((row) => row.dataset.version));
    const versionOf = (each) =>
      each && [each.symbol, each.symbol === choice.series, each.bid, each.ask, each.nbbo, each.opening];
    const rows = byStrike(series).map(([strike, { call, put }]) => {
      const version = JSON.stringify([beforeOpening, versionOf(call), versionOf(put)]);
      const cells = !drawn.has(version) && [half(call, names), h("th", { scope: "row" }, strike), half(put, names)];
      return h("tr", { "data-key": strike, "data-version": version }, cells);
    });
    const headings = () => names.map((text) => h("th", { scope: "col" }, text));
    const sides = [h("th", { colspan: names.length }, "Calls"), h("th"), h("th", { colspan: names.length }, "Puts")];
    const columns = h("tr", null, headings(), h("th", { scope: "col", class: "strike" }, "Strike"), headings());
    const widths = h(
      "colgroup",
      null,
      [...names, "Strike", ...names].map((text) => h("col", { class: text.toLowerCase() })),
    );
    return h(
      "table",
      null,
      widths,
      h("thead", null, h("tr", { class: "sides" }, sides), columns),
      h("tbody", null, rows),
    );
  }

  function half(series, names) {
    if (!series) return h("td", { colspan: names.length });
    const { symbol, bid, ask, nbbo, opening } = series;
    const chosen = symbol === choice.series;
    const onclick = () => chooseSeries(symbol);
    const cell = (kind, content) => h("td", { class: `${kind} pick${chosen ? " chosen" : ""}`, onclick }, content);
    const label = `${instrument(symbol)}, NBBO ${range(nbbo)}`;
    return [
      cell(
        "muted",
        button(range(nbbo), null, {
          class: "plain",
          tabindex: -1,
          "aria-label": label,
          "aria-current": chosen && "true",
        }),
      ),
      cell("", bid && count(bid.quantity)),
      cell("bid", bid?.price ?? NONE),
      cell("ask", ask?.price ?? NONE),
      cell("", ask && count(ask.quantity)),
      names.includes("Opening") && cell("warn", opening && sizeAt(opening)),
    ];
  }

  return { element, tools, refresh };
}

function byStrike(series) {
  const strikes = new Map();
  for (const each of series) strikes.set(each.strike, { ...strikes.get(each.strike), [each.option_type]: each });
  return [...strikes].sort(([a], [b]) => a - b);
}

/** The exchange has no price for the underlying, but near it a call and a put cost about the same. */
function nearTheMoney(series) {
  const rows = byStrike(series).map(([, row]) => row);
  const gap = ({ call, put }) => (call?.nbbo.ask && put?.nbbo.ask ? Math.abs(call.nbbo.ask - put.nbbo.ask) : Infinity);
  const nearest = rows.reduce((best, row) => (gap(row) < gap(best) ? row : best), rows[rows.length >> 1]);
  return (nearest?.call ?? nearest?.put)?.symbol ?? null;
}
