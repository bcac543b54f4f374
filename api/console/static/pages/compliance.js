// Each Preferred Market Maker against its obligation to quote for 99% of the time, and how all Market Makers quote.

import { all, get } from "../lib/api.js";
import { h, show } from "../lib/dom.js";
import { count, dateTime, timeOfDay } from "../lib/format.js";
import { keepCurrent } from "../lib/live.js";
import { badge, button, empty, muted, panel, table } from "../lib/parts.js";
import { outageTable, recordOutage } from "./outages.js";
import { dayChart, floorOf, monthMark } from "./quoting-charts.js";

const POLL_MS = 60_000; // the report reads every quote of the month
const MONTH_NAME = new Intl.DateTimeFormat("en-US", { month: "long", year: "numeric", timeZone: "UTC" });
const FIGURES = [">Quoted", "Verdict", ">Series-seconds owed", ">Missed"];

const nameOf = (row) => `${row.participant} in ${row.class}`;
const seconds = (row) => [row.seconds_owed, row.seconds_owed - row.seconds_quoted].map(Math.round).map(count);
const isoDay = (date) => date.toISOString().slice(0, 10);

function figures(row) {
  const verdict = row.meets_obligation ? badge("Meets 99%", "good") : badge("Falls short", "bad");
  return [`${row.percent_quoted}%`, verdict, ...seconds(row)];
}

function makersTable(monthly) {
  const rows = monthly.map((row) => ({
    key: nameOf(row),
    cells: [row.participant, row.class, `${row.percent_quoted}%`, ...seconds(row), count(row.kill_switches)],
  }));
  return table(["Firm", "Class", ">Quoted", ">Series-seconds", ">Missed", ">Kill Switches"], rows);
}

export function compliancePage(signal) {
  const [months, days, outages] = [panel("Quoting obligation", "months"), panel("By day", "by-day"), panel("Outages")];
  const makers = panel("All Market Makers");
  let [monthsBack, chosen] = [0, null];
  const refresh = keepCurrent(signal, { load, draw, into: months.body, everyMs: POLL_MS });

  async function load() {
    const { now } = await get("/clock");
    const [year, month] = dateTime(now).split("-");
    const [first, last] = [Date.UTC(year, month - 1 - monthsBack, 1), Date.UTC(year, month - monthsBack, 0)].map(
      (ms) => new Date(ms),
    );
    const dates = { from: isoDay(first), to: isoDay(last) };
    const [rows, everyMaker, recorded] = await Promise.all([
      all("/reports/preferred_quoting", dates),
      all("/reports/market_maker_quoting", { ...dates, period: "month" }),
      all("/outages"),
    ]);
    return { now, last, rows, everyMaker, recorded };
  }

  function step(back) {
    monthsBack = Math.max(monthsBack + back, 0);
    refresh();
  }

  function draw(loaded) {
    const { now, last, rows, everyMaker, recorded } = loaded;
    const monthly = rows.filter(({ period }) => period === "month");
    if (!monthly.some((row) => nameOf(row) === chosen)) {
      chosen = monthly.length ? nameOf(monthly.find((row) => !row.meets_obligation) ?? monthly[0]) : null;
    }
    show(
      months.tools,
      button("‹", () => step(1), { "aria-label": "Month before" }),
      h("strong", { class: "month" }, MONTH_NAME.format(last)),
      button("›", () => step(-1), { "aria-label": "Month after", "aria-disabled": !monthsBack && "true" }),
      muted(`Judged by the month, owed every day. As of ${timeOfDay(now)}.`),
      button("Refresh", refresh),
    );
    drawMonths(monthly, () => draw(loaded));
    drawDays(
      rows.filter((row) => row.period === "day" && nameOf(row) === chosen),
      last.getUTCDate(),
    );
    show(makers.tools, muted("In every class, for the same month"));
    show(makers.body, everyMaker.length ? makersTable(everyMaker) : empty("No Market Maker had a class to quote."));
    show(
      outages.tools,
      button("Record an outage…", () => recordOutage(refresh)),
    );
    show(outages.body, recorded.length ? outageTable(recorded) : empty("No outage has been recorded."));
  }

  function drawMonths(monthly, redraw) {
    const floor = floorOf(monthly);
    const rows = monthly.map((row) => {
      const isChosen = nameOf(row) === chosen;
      const onclick = () => {
        chosen = nameOf(row);
        redraw();
      };
      const attributes = {
        class: "plain",
        tabindex: -1,
        "aria-label": nameOf(row),
        "aria-current": isChosen && "true",
      };
      const cells = [
        button(h("strong", null, row.participant), null, attributes),
        row.class,
        monthMark(row, floor),
        ...figures(row),
      ];
      return { key: nameOf(row), class: isChosen ? "pick chosen" : "pick", onclick, cells };
    });
    const nothing = empty("No Preferred Market Maker owed a quote in this month.");
    show(
      months.body,
      rows.length ? table(["Firm", "Class", "The month against 99% (the dashed line)", ...FIGURES], rows) : nothing,
    );
  }

  function drawDays(daily, daysInMonth) {
    show(days.tools, chosen);
    if (!daily.length) return show(days.body, empty("Nothing was owed."));
    const rows = daily
      .toReversed()
      .map((row) => ({ key: row.period_start, cells: [row.period_start, ...figures(row)] }));
    show(days.body, dayChart(daily, daysInMonth, `${chosen}, by day`), table(["Day", ...FIGURES], rows));
  }

  return [months.element, days.element, makers.element, outages.element];
}
