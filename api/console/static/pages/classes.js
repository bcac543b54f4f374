// Classes: their state, settings and series, and their Extended cNBBO Limits with the circulars that change them.

import { loadChain } from "../classes/chain-upload.js";
import { limitOf, scheduleLimit, withdraw } from "../classes/limits.js";
import { changeMany, changeState } from "../classes/operation.js";
import { inWords, kindOf } from "../classes/protections.js";
import { seriesPanel } from "../classes/series.js";
import { changeSettings, createClass } from "../classes/settings.js";
import { showUnquoted, SLOWLY } from "../classes/unquoted.js";
import { all, get } from "../lib/api.js";
import { h, show } from "../lib/dom.js";
import { findBox } from "../lib/find.js";
import { count, dateOf, dateTime, limit, NONE, sum, words } from "../lib/format.js";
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
  const search = findBox("Find a class", () => shown && draw(shown));
  let [shown, unquoted] = [null, {}];

  function draw(loaded) {
    const [listed, announced, standard] = (shown = loaded);
    const pending = announced.filter(({ status }) => status === "pending");
    const past = announced
      .filter(({ status }) => status !== "pending")
      .reverse()
      .slice(0, MOST_PAST_CIRCULARS);
    const found = listed.filter(({ symbol, underlying }) => search.matches(symbol) || search.matches(underlying));
    const unguarded = sum(Object.values(unquoted));
    const nothing = empty(listed.length ? "No class has that in its symbol or underlying." : "No class is listed yet.");
    show(
      classes.tools,
      button("Load a chain…", loadChain),
      button("Make a class…", () => createClass(series.choose)),
      listed.length > 0 && button("Halt or change many…", changeMany, { class: "primary" }),
      unguarded > 0 && button(`Series with no quote: ${count(unguarded)}`, () => showUnquoted(null), { class: "warn" }),
    );
    show(
      classes.body,
      found.length
        ? table(
            CLASS_HEADINGS,
            found.map((each) => classRow(each, unquoted[each.symbol])),
          )
        : nothing,
    );
    show(
      circulars.tools,
      muted(`${count(pending.length)} pending`),
      h("span", { class: "end" }, muted("Default Extended cNBBO Limit "), limit(standard)),
      button("Schedule default…", () => scheduleLimit(null)),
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
    into: [classes.body, circulars.body],
    when: ({ type }) => /^(class|circular)\./.test(type),
    restMs: 200,
  });
  keepCurrent(signal, {
    ...SLOWLY,
    load: (unwanted) => get("/unquoted-series", { limit: 1 }, unwanted),
    draw({ counts }) {
      unquoted = counts;
      if (shown) draw(shown);
    },
  });
  classes.tools.after(search.element);
  return [classes.element, series.element, circulars.element];
}

function classRow(optionClass, unguarded) {
  const { symbol, uses_default_limit: usesDefault, pending_limit: next } = optionClass;
  return {
    key: symbol,
    class: optionClass.state === "halted" ? "alarming" : null,
    cells: [
      h("strong", null, symbol),
      stateBadge(optionClass.state),
      optionClass.schedule === "manual" ? muted("Manual") : words(optionClass.schedule),
      [protectionsCell(optionClass.protections), optionClass.protections && unguardedLink(symbol, unguarded)],
      optionClass.underlying,
      words(optionClass.ticks),
      `${[optionClass.auction_ms, optionClass.exposure_ms, optionClass.directed_ms].map(count).join(" / ")} ms`,
      limitCell(optionClass.extended_cnbbo, usesDefault),
      next
        ? [limitCell(next, next.uses_default_limit), h("br"), muted(` from ${dateOf(next.effective_at)}`)]
        : muted(NONE),
      [
        button("Change state…", () => changeState(symbol), { "aria-label": `Change state of ${symbol}` }),
        button("Settings…", () => changeSettings(symbol), { "aria-label": `Settings of ${symbol}` }),
        button("Schedule limit…", () => scheduleLimit(symbol), {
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

const limitCell = (figures, isDefault) => [limit(figures), isDefault && muted(" default")];

const unguardedLink = (symbol, unguarded) =>
  unguarded > 0 &&
  h(
    "div",
    null,
    button(`${count(unguarded)} unguarded`, () => showUnquoted(symbol), {
      class: "plain link",
      "aria-label": `${count(unguarded)} unguarded series in ${symbol}`,
    }),
  );

function circularRow(circular) {
  const isPending = circular.status === "pending";
  return {
    key: circular.id,
    cells: [
      circular.id,
      badge(words(circular.status), isPending ? "active" : ""),
      circular.class ?? "The default",
      limitOf(circular),
      dateTime(circular.announced_at),
      [dateTime(circular.effective_at), circular.notice_waived && [" ", badge("Notice waived", "warn")]],
      h("span", { class: "wrap" }, circular.reason),
      isPending && button("Withdraw…", () => withdraw(circular), { "aria-label": `Withdraw circular ${circular.id}` }),
    ],
  };
}
