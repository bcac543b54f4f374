// The option chain, one expiry at a time: calls on the left of each strike, puts on the right.

import { address } from "../lib/address.js";
import { h, show } from "../lib/dom.js";
import { count, instrument, NONE, range, sizeAt } from "../lib/format.js";
import { keepCurrent } from "../lib/live.js";
import { button, empty, panel, stateBadge } from "../lib/parts.js";
import { byStrike, chainSelects, readChain } from "./expiry.js";

const HEADINGS = ["NBBO", "Size", "Bid", "Ask", "Size", "Last", "Volume"];
const NARROW = matchMedia("(max-width: 700px)"); // the sizes are then left to the Depth panel
const POLL_MS = 15_000; // no event tells that a new day has reset the volume

export function chainPanel(signal, choice) {
  const { element, tools, body } = panel("Chain", "chain");
  let [latest, symbols, centredOn] = [null, new Set(), null];
  keepCurrent(signal, {
    load: (unwanted) => readChain(choice, unwanted),
    draw,
    into: body,
    about: () => [choice.class, choice.expiry],
    clear,
    when: ({ type, data }) => /^(class|series)\./.test(type) || symbols.has(data.instrument ?? data.symbol),
    everyMs: POLL_MS,
    restMs: 800,
  });
  const redraw = () => body.querySelector("table") && drawTable();
  NARROW.addEventListener("change", redraw, { signal });
  address.addEventListener("chosen", redraw, { signal });

  function draw(loaded) {
    latest = loaded;
    show(tools, loaded && [chainSelects(loaded, chooseClass, chooseExpiry), stateBadge(loaded.chosen.state)]);
    if (!loaded) return show(body, empty("Nothing is listed yet. Load a chain on the Classes page."));
    const { chain } = loaded;
    symbols = new Set(chain.series.map(({ symbol }) => symbol));
    if (choice.class !== chain.class) choice.strategy = null;
    Object.assign(choice, { class: chain.class, expiry: chain.expiry });
    if (!symbols.has(choice.series)) choice.series = nearTheMoney(chain.series);
    drawTable();
  }

  function drawTable() {
    const { chosen, chain } = latest;
    const beforeOpening = chosen.state !== "open";
    show(body, symbols.size ? chainTable(chain.series, beforeOpening) : empty(`${chosen.symbol} has no series.`));
    if (centredOn !== choice.series) centre();
  }

  function clear() {
    centredOn = null;
    show(tools, latest && chainSelects(latest, chooseClass, chooseExpiry, choice));
  }

  function centre() {
    const cell = body.querySelector("[aria-current]")?.closest("td");
    if (cell) body.scrollTo(cell.cellIndex ? body.scrollWidth : 0, cell.offsetTop - body.clientHeight / 2);
    centredOn = choice.series;
  }

  function chooseClass(symbol) {
    Object.assign(choice, { class: symbol, expiry: null, series: null, strategy: null });
  }

  function chooseExpiry(expiry) {
    Object.assign(choice, { expiry, series: null });
  }

  function chooseSeries(symbol) {
    centredOn = choice.series = symbol;
  }

  function chainTable(series, beforeOpening) {
    const usual = HEADINGS.filter((name) => name !== "Size" || !NARROW.matches);
    const names = beforeOpening ? [...usual, "Opening"] : usual;
    // A real expiry has hundreds of rows, so only those that have changed are built.
    const drawn = new Set([...body.querySelectorAll("tbody tr")].map((row) => row.dataset.version));
    const versionOf = (each) =>
      each && [
        each.symbol,
        each.symbol === choice.series,
        each.bid,
        each.ask,
        each.nbbo,
        each.opening,
        each.last,
        each.volume,
      ];
    const rows = byStrike(series).map(([strike, { call, put }]) => {
      const version = JSON.stringify([names, versionOf(call), versionOf(put)]);
      const cells = !drawn.has(version) && [half(call, names), h("th", { scope: "row" }, strike), half(put, names)];
      return h("tr", { "data-key": strike, "data-version": version }, cells);
    });
    const headings = () => names.map((text) => h("th", { scope: "col" }, text));
    const sides = [h("th", { colspan: names.length }, "Calls"), h("th"), h("th", { colspan: names.length }, "Puts")];
    const columns = h("tr", null, headings(), h("th", { scope: "col", class: "strike" }, "Strike"), headings());
    return h("table", null, h("thead", null, h("tr", { class: "sides" }, sides), columns), h("tbody", null, rows));
  }

  function half(series, names) {
    if (!series) return h("td", { colspan: names.length });
    const { symbol, bid, ask, nbbo, opening, last, volume } = series;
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
      names.includes("Size") && cell("", bid && count(bid.quantity)),
      cell("bid", bid?.price ?? NONE),
      cell("ask", ask?.price ?? NONE),
      names.includes("Size") && cell("", ask && count(ask.quantity)),
      cell("", last),
      cell("", volume > 0 && count(volume)),
      names.includes("Opening") && cell("warn", opening && sizeAt(opening)),
    ];
  }

  return { element, tools };
}

/** The exchange has no price for the underlying, but near it a call and a put cost about the same. */
function nearTheMoney(series) {
  const rows = byStrike(series).map(([, row]) => row);
  const gap = ({ call, put }) => (call?.nbbo.ask && put?.nbbo.ask ? Math.abs(call.nbbo.ask - put.nbbo.ask) : Infinity);
  const nearest = rows.reduce((best, row) => (gap(row) < gap(best) ? row : best), rows[rows.length >> 1]);
  return (nearest?.call ?? nearest?.put)?.symbol ?? null;
}
