// The price chart of the series that is chosen in the chain: a candle for each interval in which it traded.

import { isCorrection } from "../errors/correct.js";
import { kept } from "../lib/address.js";
import { get } from "../lib/api.js";
import { show, svg } from "../lib/dom.js";
import { cents, count, dateOf, dateTime, instrument } from "../lib/format.js";
import { keepCurrent } from "../lib/live.js";
import { empty, panel, select } from "../lib/parts.js";

const INTERVALS = [
  ["1m", "1 min"],
  ["5m", "5 min"],
  ["1h", "1 hour"],
  ["1d", "1 day"],
];
const [MOST_CANDLES, FEWEST_SLOTS] = [60, 20];
// In percent of the chart.
const [LEFT, RIGHT, TOP, BOTTOM, BASE, TALLEST] = [3, 83, 8, 62, 86, 16];

export function pricePanel(signal, choice) {
  const { element, tools, body } = panel("Price", "prices");
  const view = kept({ interval: INTERVALS.map(([interval]) => interval) });
  const when = (event) => (event.type === "trade" || isCorrection(event)) && event.data.symbol === choice.series;
  const about = () => [choice.series, view.interval];
  keepCurrent(signal, { load, draw, into: body, about, clear: drawTools, when, restMs: 1_000 });

  function load(unwanted) {
    const query = { interval: view.interval, sort: "desc", limit: MOST_CANDLES };
    return choice.series && get(`/candles/${encodeURIComponent(choice.series)}`, query, unwanted);
  }

  function drawTools() {
    const choose = (interval) => (view.interval = interval);
    show(tools, choice.series && [instrument(choice.series), select("Interval", INTERVALS, view.interval, choose)]);
  }

  function draw(page) {
    drawTools();
    if (!page) return show(body, empty("Choose a series in the chain."));
    show(
      body,
      page.items.length ? chart(choice.series, view.interval, page.items.reverse()) : empty("It has not traded."),
    );
  }

  return { element };
}

function chart(series, interval, candles) {
  const prices = candles.flatMap(({ low, high }) => [low, high]).sort((a, b) => cents(a) - cents(b));
  const [low, high, last] = [prices[0], prices.at(-1), candles.at(-1).close];
  const span = cents(high) - cents(low);
  const y = (price) => (span ? BOTTOM - ((BOTTOM - TOP) * (cents(price) - cents(low))) / span : (TOP + BOTTOM) / 2);
  const slot = (RIGHT - LEFT) / Math.max(candles.length, FEWEST_SLOTS);
  const most = Math.max(...candles.map(({ volume }) => volume));
  const timeOf = ({ time }) => (interval === "1d" ? dateOf(time) : dateTime(time).slice(0, 16));
  const rule = (level, kind) =>
    svg("line", { class: kind, x1: `${LEFT}%`, x2: `${RIGHT}%`, y1: `${level}%`, y2: `${level}%` });
  const label = (level, text, kind) => svg("text", { class: kind, x: `${RIGHT}%`, dx: 5, y: `${level}%`, dy: 4 }, text);

  const marks = candles.map((candle, at) => {
    const middle = RIGHT - slot * (candles.length - at - 0.5);
    const bar = (top, height, kind) =>
      svg("rect", {
        class: kind,
        x: `${middle - 0.3 * slot}%`,
        width: `${0.6 * slot}%`,
        y: `${top}%`,
        height: `${height}%`,
      });
    const [top, bottom] = [y(candle.open), y(candle.close)].sort((a, b) => a - b);
    const tall = (TALLEST * candle.volume) / most;
    const figures = ["open", "high", "low", "close"].map((name) => `${name} ${candle[name]}`).join(", ");
    return svg(
      "g",
      { class: `candle ${cents(candle.close) < cents(candle.open) ? "bad" : "good"}` },
      svg("title", null, `${timeOf(candle)}: ${figures}, volume ${count(candle.volume)}`),
      svg("line", { x1: `${middle}%`, x2: `${middle}%`, y1: `${y(candle.high)}%`, y2: `${y(candle.low)}%` }),
      bar(top, Math.max(bottom - top, 0.4)),
      bar(BASE - tall, tall, "volume"),
    );
  });
  const [start, end] = [candles[0], candles.at(-1)].map(timeOf);
  const period = start === end ? end : `${start} to ${end.replace(`${start.slice(0, 10)} `, "")}`;
  const ends = [low, high].filter((price) => Math.abs(y(price) - y(last)) > 6.5);
  return svg(
    "svg",
    {
      class: "chart candles",
      role: "img",
      "aria-label": `${instrument(series)}: low ${low}, high ${high}, last ${last}`,
    },
    [y(low), y(high), BASE].map((level) => rule(level, "axis")),
    rule(y(last), "last"),
    ends.map((price) => label(y(price), price)),
    label(y(last), last, "last"),
    label(BASE - TALLEST + 4, "Volume"),
    label(BASE - 4, `≤ ${count(most)}`),
    marks,
    svg("text", { x: `${LEFT}%`, y: `${BASE}%`, dy: 14 }, period),
  );
}
