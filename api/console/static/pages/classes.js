// Classes: their state, settings and series, and their Extended cNBBO Limits with the circulars that change them.

import { loadChain } from "../classes/chain-upload.js";
import { scheduleLimit, withdraw } from "../classes/limits.js";
import { changeMany, changeState } from "../classes/operation.js";
import { inWords, kindOf } from "../classes/protections.js";
import { seriesPanel } from "../classes/series.js";
import { changeSettings, createClass } from "../classes/settings.js";
import { all, get } from "../lib/api.js";
import { h, show } from "../lib/dom.js";
import { count, dateTime, limit, NONE, words } from "../lib/format.js";
import { keepCurrent } from "../lib/live.js";
import { badge, button, empty, muted, panel, stateBadge, table } from "../lib/parts.js";

const CLASS_HEADINGS = [
  "Class",
  "State",
  "Schedule",
  "Protections",
  "Underlying",
  "Ticks",
  ">Auction / exposure / directed",
  "Extended cNBBO Limit",
  "Pending",
  ">Actions",
];
const CIRCULAR_HEADINGS = ["No.", "Status", "Applies to", "Limit", "Announced", "Takes effect", "Reason", ">Actions"];
const MOST_PAST_CIRCULARS = 100;

export function classesPage(signal) {
  const [classes, circulars] = [panel("Classes", "listed"), panel("Circulars", "circulars")];
  const series = seriesPanel(signal);
  const search = h("input", { type: "search", "aria-label": "Find a class", placeholder: "Find a class  /" });
  let shown = null;

  function draw(loaded) {
    const [listed, announced, standard] = (shown = loaded);
    const pending = announced.filter(({ status }) => status === "pending");
    const past = announced
      .filter(({ status }) => status !== "pending")
      .reverse()
      .slice(0, MOST_PAST_CIRCULARS);
    const found = listed.filter(({ symbol }) => symbol.includes(search.value.trim().toUpperCase()));
    const nothing = empty(listed.length ? "No class has that in its symbol." : "No class is listed yet.");
    show(
      classes.tools,
      button("Load a chain…", loadChain),
      button("Make a class…", () => createClass(series.choose)),
      listed.length > 0 && button("Halt or change many…", () => changeMany(listed), { class: "primary" }),
    );
    show(
      classes.body,
      found.length
        ? table(
            CLASS_HEADINGS,
            found.map((each) => classRow(each, pending)),
          )
        : nothing,
    );
    show(
      circulars.tools,
      muted(`${count(pending.length)} pending`),
      h("span", { class: "end" }, muted("Default Extended cNBBO Limit "), limit(standard)),
      button("Schedule default…", () => scheduleLimit(null, standard)),
    );
    show(
      circulars.body,
      announced.length
        ? table(CIRCULAR_HEADINGS, [...pending, ...past].map(circularRow))
        : empty("No circular has been announced."),
    );
  }

  keepCurrent(signal, {
    load: () => Promise.all([all("/classes"), all("/circulars"), get("/extended-cnbbo")]),
    draw,
    into: classes.body,
    when: ({ type }) => /^(class|circular)\./.test(type),
    restMs: 200,
  });
  search.addEventListener("input", () => shown && draw(shown));
  classes.tools.after(search);
  return [classes.element, series.element, circulars.element];
}

function classRow(optionClass, pending) {
  const { symbol, uses_default_limit: usesDefault } = optionClass;
  const coming = pending.filter((circular) => circular.class === symbol || (usesDefault && !circular.class));
  const [next] = coming.sort((a, b) => a.effective_at.localeCompare(b.effective_at));
  return {
    key: symbol,
    class: optionClass.state === "halted" ? "alarming" : null,
    cells: [
      h("strong", null, symbol),
      stateBadge(optionClass.state),
      optionClass.schedule === "manual" ? muted("Manual") : words(optionClass.schedule),
      protectionsCell(optionClass.protections),
      optionClass.underlying,
      words(optionClass.ticks),
      `${[optionClass.auction_ms, optionClass.exposure_ms, optionClass.directed_ms].map(count).join(" / ")} ms`,
      [limit(optionClass.extended_cnbbo), usesDefault && muted(" default")],
      next ? [limit(next), h("br"), muted(` from ${dateTime(next.effective_at).slice(0, 10)}`)] : muted(NONE),
      [
        button("Change state…", () => changeState(optionClass), { "aria-label": `Change state of ${symbol}` }),
        button("Settings…", () => changeSettings(optionClass), { "aria-label": `Settings of ${symbol}` }),
        button("Schedule limit…", () => scheduleLimit(symbol, optionClass.extended_cnbbo), {
          "aria-label": `Schedule limit for ${symbol}`,
        }),
      ],
    ],
  };
}

function protectionsCell(protections) {
  if (!protections) return muted("None");
  return kindOf(protections) === "standard" ? "Standard" : h("span", { class: "wrap" }, inWords(protections));
}

function circularRow(circular) {
  const isPending = circular.status === "pending";
  return {
    key: circular.id,
    cells: [
      circular.id,
      badge(words(circular.status), isPending ? "active" : ""),
      circular.class ?? "The default",
      limit(circular),
      dateTime(circular.announced_at),
      [dateTime(circular.effective_at), circular.notice_waived && [" ", badge("Notice waived", "warn")]],
      h("span", { class: "wrap" }, circular.reason),
      isPending && button("Withdraw…", () => withdraw(circular), { "aria-label": `Withdraw circular ${circular.id}` }),
    ],
  };
}
