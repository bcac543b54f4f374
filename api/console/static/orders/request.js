// What a command asked: its start in a table's cell, and all of it in a dialog.

import { closingRow, openView } from "../lib/dialog.js";
import { h, show } from "../lib/dom.js";
import { NONE } from "../lib/format.js";
import { button, muted } from "../lib/parts.js";

const LONGEST = 240;
// What a person looks for comes first.
const FIRST = ["client_order_id", "side", "quantity", "symbol", "price", "reason"];

function inBrief(value) {
  if (Array.isArray(value)) return `[${value.slice(0, 10).map(inBrief).join("; ")}${value.length > 10 ? "; …" : ""}]`;
  if (value === null || typeof value !== "object") return String(value);
  const names = new Set([...FIRST, ...Object.keys(value)]);
  const given = [...names].filter((name) => value[name] != null);
  return `{${given.map((name) => `${name}: ${inBrief(value[name])}`).join(", ")}}`;
}

export function requestCell(title, request) {
  const text = inBrief(request ?? {}).slice(1, -1);
  if (!text) return muted(NONE);
  const open = () =>
    show(openView(title, "Request", closingRow()).body, h("pre", null, JSON.stringify(request, null, 2)));
  return button(text.slice(0, LONGEST), open, { class: "plain request", tabindex: -1 });
}
