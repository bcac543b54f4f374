// The pieces that every page is made of.

import { h, show } from "./dom.js";
import { words } from "./format.js";

const NOTICE_MS = 10_000;

export const empty = (...text) => h("p", { class: "empty" }, text);
export const muted = (...text) => h("span", { class: "muted" }, text);
export const badge = (text, tone = "") => h("span", { class: `badge ${tone}` }, text);
export const button = (text, onclick, more) => h("button", { type: "button", onclick, ...more }, text);

const STATE_TONES = { open: "good", pre_open: "warn", halted: "bad" };
export const stateBadge = (state) => badge(words(state), STATE_TONES[state]);

export const named = (names) => names.map((name) => [name, words(name)]);

/** `choices` are pairs of a value and its name. */
export const options = (choices, chosen) =>
  choices.map(([value, name]) => h("option", { value, selected: value === chosen, "data-key": value }, name));

/** A `chosen` that is not among the choices joins them, or the first would be shown in its place. */
export function select(label, choices, chosen, choose) {
  const offered = !chosen || choices.some(([value]) => value === chosen) ? choices : [...choices, [chosen, chosen]];
  return h(
    "select",
    { "aria-label": label, onchange: (event) => choose(event.target.value) },
    options(offered, chosen),
  );
}

/** A heading that starts with `>` is over numbers, and `>Actions` stays in view. A row has `cells`, and any attributes. */
export function table(headings, rows) {
  const align = (at) => headings[at].startsWith(">") && (headings[at] === ">Actions" ? "number actions" : "number");
  const head = headings.map((heading, at) => h("th", { scope: "col", class: align(at) }, heading.replace(/^>/, "")));
  const body = rows.map(({ cells, key, ...more }) =>
    h(
      "tr",
      { "data-key": key, ...more },
      cells.map((cell, at) => h("td", { class: align(at) }, cell)),
    ),
  );
  return h("table", null, h("thead", null, h("tr", null, head)), h("tbody", null, body));
}

/** `pairs` are a name and its value. */
export const facts = (pairs) =>
  h(
    "dl",
    { class: "facts" },
    pairs.map(([name, value]) => h("div", null, h("dt", null, name), h("dd", null, value))),
  );

/** It is one stop for the Tab key; the arrow keys move among the buttons in its rows. */
export function scrollingBody(name) {
  const body = h("div", { class: "body", tabindex: 0, role: "group", "aria-label": name }, empty("Loading…"));
  body.addEventListener("keydown", moveFocus);
  return body;
}

export function panel(title, kind = "") {
  const [tools, body] = [h("div", { class: "tools" }), scrollingBody(title)];
  const head = h("header", null, h("h2", null, title), tools);
  return { element: h("section", { class: `panel ${kind}` }, head, body), tools, body };
}

function moveFocus(event) {
  const buttonsIn = (row) => [...row.querySelectorAll("button")];
  const grid = [...event.currentTarget.querySelectorAll("tbody tr")].map(buttonsIn).filter((row) => row.length);
  const moves = {
    ArrowDown: [1, 0],
    ArrowUp: [-1, 0],
    ArrowRight: [0, 1],
    ArrowLeft: [0, -1],
    Home: [-Infinity, 0],
    End: [Infinity, 0],
  };
  if (!grid.length || !(event.key in moves) || event.altKey || event.metaKey) return;
  event.preventDefault();
  const at = grid.findIndex((row) => row.includes(event.target));
  if (at < 0) return (event.currentTarget.querySelector("button[aria-current]") ?? grid[0][0]).focus();
  const pick = (items, index) => items[Math.min(Math.max(index, 0), items.length - 1)];
  const [down, right] = moves[event.key];
  pick(pick(grid, at + down), grid[at].indexOf(event.target) + right).focus();
}

let noticeTimer;

/** Confirms what has just been done. */
export function notify(text) {
  const place = document.getElementById("notice");
  show(place, text);
  clearTimeout(noticeTimer);
  noticeTimer = setTimeout(() => show(place), NOTICE_MS);
}
