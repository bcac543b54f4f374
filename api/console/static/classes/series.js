// A class's series, one expiry at a time: listing and delisting them.

import { change, Problem } from "../lib/api.js";
import { ask, REASON } from "../lib/dialog.js";
import { show } from "../lib/dom.js";
import { DATE_FIELD } from "../lib/fields.js";
import { count, instrument } from "../lib/format.js";
import { keepCurrent } from "../lib/live.js";
import { button, empty, muted, panel, table } from "../lib/parts.js";
import { byStrike, chainSelects, readChain } from "../market/expiry.js";

const RIGHTS = [
  ["CP", "Calls and puts"],
  ["C", "Calls"],
  ["P", "Puts"],
];

const choice = { class: null, expiry: null };

export function seriesPanel(signal) {
  const { element, tools, body } = panel("Series", "series");
  const when = ({ type }) => /^(class|series)\./.test(type);
  const refresh = keepCurrent(signal, { load: () => readChain(choice), draw, into: body, when, restMs: 200 });

  function choose(symbol, expiry = null) {
    Object.assign(choice, { class: symbol, expiry });
    refresh();
  }

  function draw(loaded) {
    if (!loaded) return show(body, empty("Load a chain, or make a class first."));
    const { chain } = loaded;
    show(
      tools,
      chainSelects(loaded, choose, (expiry) => choose(chain.class, expiry)),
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
  series && button("Delist…", () => delist(series.symbol), { "aria-label": `Delist ${series.symbol}` });

function delist(symbol) {
  ask({
    title: `Delist ${instrument(symbol)}?`,
    intro: `Auctions in ${symbol} are allocated. Its orders and quotes are cancelled, as are Complex Orders with a leg in it. Listing it again does not bring them back.`,
    fields: [REASON],
    confirm: "Delist",
    danger: true,
    async submit(values) {
      await change("DELETE", `/series/${symbol}`, values);
      return `${symbol} is delisted.`;
    },
  });
}

/** An OCC symbol ends in eight digits: the strike in thousandths of a dollar. */
function strikeDigits(text) {
  const [, dollars, fraction = ""] = text.match(/^(\d{1,5})(?:\.(\d{1,3}))?$/) ?? [];
  if (!dollars || !Number(text)) throw Problem.about("symbols", `${text} is not a strike such as 45 or 47.50.`);
  return dollars.padStart(5, "0") + fraction.padEnd(3, "0");
}

function listSeries(chain, choose) {
  ask({
    title: `List series in ${chain.class}`,
    intro: "One that is listed already stays as it is.",
    fields: [
      {
        name: "expiry",
        label: "Expiry",
        ...DATE_FIELD,
        min: "2000-01-01",
        max: "2099-12-31",
        value: chain.expiry,
        required: true,
      },
      { name: "symbols", label: "Strikes", required: true, hint: "In dollars, with spaces between: 45 47.50 50." },
      { name: "rights", label: "Option types", choices: RIGHTS },
    ],
    confirm: "List series",
    async submit({ expiry, symbols: typed, rights }) {
      // A comma alone is no separator, or 1,000 would be read as two strikes.
      const strikes = new Set((typed ?? "").split(/,?\s+/).map(strikeDigits));
      const start = chain.class + expiry.slice(2).replaceAll("-", "");
      const symbols = [...strikes].flatMap((strike) => [...rights].map((right) => start + right + strike));
      const { items } = await change("POST", "/series", { symbols });
      choose(chain.class, expiry);
      return `Series listed in ${chain.class}: ${count(items.length)}.`;
    },
  });
}
