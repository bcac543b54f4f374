// Each Preferred Market Maker against its obligation to quote for 99% of the time, and how all Market Makers quote.

import { kept } from "../lib/address.js";
import { all, get } from "../lib/api.js";
import { h, show } from "../lib/dom.js";
import { count, dateOf, timeOfDay } from "../lib/format.js";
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
const monthOf = (date) => isoDay(date).slice(0, 7);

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
  const choice = kept({ month: null, row: null }); // with no month, the exchange's own
  let [today, chosen] = [null, null];
  const refresh = keepCurrent(signal, {
    load,
    draw,
    into: [months.body, days.body, makers.body],
    about: () => choice.month,
    clear() {
      if (today) drawTools();
      show(days.tools);
    },
    everyMs: POLL_MS,
  });
  keepCurrent(signal, { load: () => all("/outages"), draw: drawOutages, into: outages.body, everyMs: POLL_MS });

  /** The last day of the month that is `ahead` of the chosen one. No month is later than the exchange's. */
  function monthEnd(ahead = 0) {
    const isPast = /^2\d{3}-(0[1-9]|1[0-2])$/.test(choice.month) && choice.month < today;
    const [year, month] = (isPast ? choice.month : today).split("-").map(Number);
    return new Date(Date.UTC(year, month + ahead, 0));
  }

  async function load(unwanted) {
    const { now } = await get("/clock");
    today = dateOf(now);
    const last = monthEnd();
    const dates = { from: `${monthOf(last)}-01`, to: isoDay(last) };
    const [rows, everyMaker] = await Promise.all([
      all("/reports/preferred_quoting", dates, unwanted),
      all("/reports/market_maker_quoting", { ...dates, period: "month" }, unwanted),
    ]);
    return { now, last, rows, everyMaker };
  }

  function drawTools(asOf) {
    const isPast = (end) => isoDay(end) < today;
    const step = (ahead) => () => (choice.month = isPast(monthEnd(ahead)) ? monthOf(monthEnd(ahead)) : null);
    show(
      months.tools,
      button("‹", step(-1), { "aria-label": "Month before" }),
      h("strong", { class: "month" }, MONTH_NAME.format(monthEnd())),
      button("›", step(1), { "aria-label": "Month after", "aria-disabled": !isPast(monthEnd()) && "true" }),
      muted("Judged by the month, owed every day.", asOf && ` As of ${timeOfDay(asOf)}.`),
      button("Refresh", refresh),
    );
  }

  function draw(loaded) {
    const { now, last, rows, everyMaker } = loaded;
    const monthly = rows.filter(({ period }) => period === "month");
    const first =
      monthly.find((row) => nameOf(row) === choice.row) ?? monthly.find((row) => !row.meets_obligation) ?? monthly[0];
    chosen = first && nameOf(first);
    drawTools(now);
    drawMonths(monthly, () => draw(loaded));
    drawDays(
      rows.filter((row) => row.period === "day" && nameOf(row) === chosen),
      last.getUTCDate(),
    );
    show(makers.tools, muted("In every class, for the same month"));
    show(makers.body, everyMaker.length ? makersTable(everyMaker) : empty("No Market Maker had a class to quote."));
  }

  function drawOutages(recorded) {
    show(outages.body, recorded.length ? outageTable(recorded) : empty("No outage has been recorded."));
  }

  function drawMonths(monthly, redraw) {
    const floor = floorOf(monthly);
    const rows = monthly.map((row) => {
      const isChosen = nameOf(row) === chosen;
      const onclick = () => {
        choice.row = nameOf(row);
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
    const nothing = empty("No Preferred Market Maker owed a quote in this month. None is owed during an outage.");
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

  show(outages.tools, button("Record an outage…", recordOutage));
  return [months.element, days.element, makers.element, outages.element];
}
