// Quoting against the obligation. Each mark runs from the 99% line to its figure, so the axis need not start at zero.

import { svg } from "../lib/dom.js";

const OBLIGATION = 99;
const [TOP, BOTTOM] = [22, 190];

const tone = (row) => (row.meets_obligation ? "met" : "short");

/** A round figure below all of these rows. */
export function floorOf(rows) {
  const lowest = rows.reduce((least, row) => Math.min(least, Number(row.percent_quoted)), 100);
  return Math.max(Math.min(Math.floor((lowest - 0.5) / 5) * 5, 95), 0);
}

/** One row of the month's chart. */
export function monthMark(row, floor) {
  const x = (percent) => `${8 + (84 * (percent - floor)) / (100 - floor)}%`;
  const level = { y1: "50%", y2: "50%" };
  return svg(
    "svg",
    { class: "chart mark", role: "img", "aria-label": `${row.percent_quoted}% against ${OBLIGATION}%` },
    svg("line", { class: "axis", x1: x(floor), x2: x(100), ...level }),
    svg("text", { x: x(floor), dx: -6, y: "50%", dy: 4, "text-anchor": "end" }, `${floor}%`),
    svg("text", { x: x(100), dx: 10, y: "50%", dy: 4 }, "100%"),
    svg("line", { class: "obligation", x1: x(OBLIGATION), x2: x(OBLIGATION), y1: 0, y2: "100%" }),
    svg("line", { class: `stem ${tone(row)}`, x1: x(OBLIGATION), x2: x(row.percent_quoted), ...level }),
    svg("circle", { class: tone(row), cx: x(row.percent_quoted), cy: "50%", r: 5 }),
  );
}

export function dayChart(rows, daysInMonth, label) {
  const floor = floorOf(rows);
  const x = (day) => `${5 + (94 * (day - 0.5)) / daysInMonth}%`;
  const y = (percent) => BOTTOM - ((BOTTOM - TOP) * (percent - floor)) / (100 - floor);
  const rule = (percent, kind) => svg("line", { class: kind, x1: "5%", x2: "99%", y1: y(percent), y2: y(percent) });
  const tick = (percent) => svg("text", { x: "5%", dx: -6, y: y(percent) + 4, "text-anchor": "end" }, `${percent}%`);
  const ticks = [floor, OBLIGATION, ...(y(OBLIGATION) - y(100) > 12 ? [100] : [])];
  const days = Array.from({ length: daysInMonth }, (_, at) => at + 1);
  const marks = rows.map((row) => {
    const [at, top] = [x(Number(row.period_start.slice(8))), y(row.percent_quoted)];
    return [
      svg("line", { class: `stem ${tone(row)}`, x1: at, x2: at, y1: y(OBLIGATION), y2: top }),
      svg(
        "circle",
        { class: tone(row), cx: at, cy: top, r: 5 },
        svg("title", null, `${row.period_start}: ${row.percent_quoted}%`),
      ),
    ];
  });
  return svg(
    "svg",
    { class: "chart days", height: BOTTOM + 26, role: "img", "aria-label": label },
    [rule(floor, "axis"), rule(100, "axis"), rule(OBLIGATION, "obligation")],
    ticks.map(tick),
    days.map((day) => svg("text", { x: x(day), y: BOTTOM + 18, "text-anchor": "middle" }, day)),
    marks,
  );
}
