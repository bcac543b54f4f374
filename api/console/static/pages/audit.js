// The audit trail: every command, who sent it, what it asked and what came of it.

import { all, get } from "../lib/api.js";
import { h, show } from "../lib/dom.js";
import { filterBar, FIRM, TIMES } from "../lib/filters.js";
import { exactTime, words } from "../lib/format.js";
import { pagedList } from "../lib/paging.js";
import { badge, button, empty, muted, panel, table } from "../lib/parts.js";
import { requestCell } from "../orders/request.js";
import { orderLink } from "../why/links.js";

const OUTCOMES = ["accepted", "repeated", "rejected"];
const FILTERS = [
  { ...FIRM, type: "search", placeholder: "Any  /" },
  { name: "outcome", label: "Outcome, or an error's code", placeholder: "Any", list: "outcomes" },
  ...TIMES,
];
const HEADINGS = [">No.", "Time", "Sent by", "Command", "Outcome", "Order", "What it asked"];

let typed = {};

/** From another page. */
export function openAuditTrail(filters) {
  typed = filters;
  location.hash = "#audit";
}

export function auditPage(signal) {
  const { element, tools, body } = panel("Audit trail");
  const filters = filterBar("Audit filters", FILTERS, typed, () => list.restart());
  const list = pagedList(signal, { name: "the audit trail", load, draw, into: body });

  async function load(page) {
    const query = { ...filters.query(), ...page, sort: "desc" };
    const [entries, keys] = await Promise.all([get("/audit-trail", query), all("/keys")]);
    return { ...entries, roles: new Map(keys.map(({ id, role }) => [id, role])) };
  }

  function draw(entries, { roles }) {
    const rows = entries.map((entry) => row(entry, roles.get(entry.key_id)));
    show(body, rows.length ? table(HEADINGS, rows) : empty("No command matches."));
  }

  const suggestions = OUTCOMES.map((value) => h("option", { value }));
  show(tools, muted("Newest first"), button("Refresh", list.restart));
  tools.after(list.element);
  body.before(filters.element, h("datalist", { id: "outcomes" }, suggestions));
  return [element];
}

const outcomeOf = (outcome) =>
  outcome === "accepted" ? muted(outcome) : badge(outcome, outcome === "repeated" ? "warn" : "bad");

const row = ({ sequence, time, participant, key_id: key, kind, outcome, order_id: order, request }, role) => ({
  key: sequence,
  cells: [
    sequence,
    exactTime(time),
    [
      h("strong", null, participant ?? (role && words(role))),
      muted(key ? ` key #${key}` : !participant && "The exchange"),
    ],
    words(kind),
    outcomeOf(outcome),
    order && orderLink(order),
    requestCell(`Command ${sequence}: ${words(kind).toLowerCase()}`, request),
  ],
});
