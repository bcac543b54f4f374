// A strategy's Extended cNBBO, drawn against its book.

import { get } from "../lib/api.js";
import { show, svg } from "../lib/dom.js";
import { cents, count, instrument, range } from "../lib/format.js";
import { keepCurrent } from "../lib/live.js";
import { empty, facts, panel, select } from "../lib/parts.js";
import { DEPTH, ladder, levelsOf } from "./ladder.js";

const MOST_STRATEGIES = 200;
const [TOP, BASE, TALLEST] = [4, 92, 54];

export function strategyPanel(signal, choice) {
  const { element, tools, body } = panel("Strategy", "strategy");
  let [shown, offered] = [null, {}];
  const when = ({ data }) => data.class === choice.class || !data.class;
  const about = () => [choice.class, choice.strategy];
  const clear = () => drawTools(choice.strategy);
  keepCurrent(signal, { load, draw, into: body, about, clear, when, restMs: 1_000 });

  async function load(unwanted) {
    if (!choice.class) return null;
    const query = { class: choice.class, depth: 1, limit: MOST_STRATEGIES };
    const names = (await get("/strategies", query, unwanted)).items.map((book) => book.instrument);
    offered = { class: query.class, names };
    // Until the person chooses one, any strategy that has orders will do.
    const name = choice.strategy ?? names.find((each) => each === shown) ?? names[0];
    // Now, so that another can be chosen if this one's book cannot be read.
    if (choice.strategy) drawTools(name);
    return name && get(`/books/${encodeURIComponent(name)}`, { depth: DEPTH }, unwanted);
  }

  function drawTools(chosen) {
    const names = new Set([...(offered.class === choice.class ? offered.names : []), chosen]);
    const choices = chosen && [...names].sort().map((name) => [name, instrument(name)]);
    show(tools, chosen && select("Strategy", choices, chosen, (name) => (choice.strategy = name)));
  }

  function draw(book) {
    drawTools(book?.instrument);
    if (!book) return show(body, empty("No strategy has orders. Search for a strategy to see its range."));
    shown = book.instrument;
    const ranges = facts([
      ["Extended cNBBO", range(book.extended_cnbbo)],
      ["cNBBO", range(book.cnbbo)],
    ]);
    const picture = book.extended_cnbbo.ask ? rangeChart(book) : empty("A leg has no offer, so there is no cNBBO.");
    show(body, ranges, picture, ladder(book));
  }

  return { element };
}

/** The axis reaches a little past the range. An order further out is drawn at its edge. */
function rangeChart(book) {
  const [low, high] = [book.extended_cnbbo.bid, book.extended_cnbbo.ask].map(cents);
  const margin = Math.max(Math.abs(high - low) / 5, 2);
  const from = Math.min(low, high) - margin;
  const place = (price) =>
    Math.min(Math.max((100 * (cents(price) - from)) / (Math.abs(high - low) + 2 * margin), 3), 97);
  const x = (price) => `${place(price)}%`;

  function band({ bid, ask }, kind, name, top) {
    const [left, right] = [place(bid), place(ask)].sort((a, b) => a - b);
    return [
      svg("rect", { class: kind, x: `${left}%`, width: `${right - left}%`, y: top, height: BASE - top }),
      svg("text", { x: `${left}%`, dx: 4, y: top + 12 }, name),
    ];
  }

  const levels = levelsOf(book);
  const most = Math.max(...levels.map(({ quantity }) => quantity));
  const bars = levels.map(({ side, kind, price, quantity }) => {
    const height = Math.max(TALLEST * Math.sqrt(quantity / most), 3);
    const shape = { x: x(price), y: BASE - height, width: 8, height, transform: "translate(-4)" };
    return svg(
      "rect",
      { class: `level ${side} ${kind}`, ...shape },
      svg("title", null, `${kind} ${count(quantity)} at ${price}`),
    );
  });
  const ends = [book.extended_cnbbo.bid, book.extended_cnbbo.ask];
  const inner = [book.cnbbo.bid, book.cnbbo.ask].filter((price, at, both) =>
    [...ends, ...both.slice(0, at)].every((other) => Math.abs(place(price) - place(other)) > 9),
  );
  return svg(
    "svg",
    {
      class: "chart range",
      height: BASE + 20,
      role: "img",
      "aria-label": `Extended cNBBO ${range(book.extended_cnbbo)}`,
    },
    band(book.extended_cnbbo, "extended", "Extended cNBBO", TOP),
    band(book.cnbbo, "national", "cNBBO", TOP + 17),
    svg("line", { class: "axis", x1: 0, x2: "100%", y1: BASE, y2: BASE }),
    bars,
    [...ends, ...inner].map((price) => svg("text", { x: x(price), y: BASE + 15, "text-anchor": "middle" }, price)),
  );
}
