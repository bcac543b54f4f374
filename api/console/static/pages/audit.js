// The audit trail: every command, who sent it, what it asked and what came of it.

import { all, get } from "../lib/api.js";
import { h, show } from "../lib/dom.js";
import { filterBar, FIRM, TIMES } from "../lib/filters.js";
import { exactTime, timeOfDay, words } from "../lib/format.js";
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

export function auditPage(signal) {
  const { element, tools, body } = panel("Audit trail");
  const filters = filterBar("Audit filters", FILTERS, () => list.restart());
  const list = pagedList(signal, { name: "the audit trail", load, draw, into: body, about: () => filters.texts });

  async function load(page, unwanted) {
    const [entries, keys, { now }] = await Promise.all([
      filters.ask((query) => get("/audit-trail", { ...query, ...page, sort: "desc" }, unwanted)),
      all("/keys", {}, unwanted),
      get("/clock", {}, unwanted),
    ]);
    return { ...entries, now, roles: new Map(keys.map(({ id, role }) => [id, role])) };
  }

  function draw(entries, { roles, now }) {
    show(tools, muted(`Newest first, as of ${timeOfDay(now)}`), button("Refresh", list.restart));
    const rows = entries.map((entry) => row(entry, roles.get(entry.key_id)));
    show(body, rows.length ? table(HEADINGS, rows) : empty("No command matches."));
  }

  const suggestions = OUTCOMES.map((value) => h("option", { value }));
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
