// Participants: their elections, their risk limits, their FIX sessions, and the Kill Switch.

import { admit, editElections } from "../firms/elections.js";
import { fixSessionsPanel } from "../firms/fix-sessions.js";
import { lockOut, pullKillSwitch, reEnable } from "../firms/kill-switch.js";
import { killSwitchPanel, tripsPanel } from "../firms/logs.js";
import { editRiskLimits } from "../firms/risk-limits.js";
import { all } from "../lib/api.js";
import { h, show } from "../lib/dom.js";
import { findBox } from "../lib/find.js";
import { count, NONE, plural, words } from "../lib/format.js";
import { keepCurrent } from "../lib/live.js";
import { badge, button, empty, muted, panel, table } from "../lib/parts.js";
import { manageKeys } from "./keys.js";

const HEADINGS = [
  "Firm",
  "Status",
  "Role",
  "Preferred in",
  "Self-trade prevention",
  "Skip-over",
  ">Open orders and quotes",
  ">Actions",
];

export function participantsPage(signal) {
  const { element, tools, body } = panel("Participants", "firms");
  const search = findBox("Find a firm", () => {
    if (firms) draw();
    sessions.draw();
  });
  const sessions = fixSessionsPanel(signal, search.matches);
  let firms = null;
  let classes = [];
  const load = () => Promise.all([all("/participants"), all("/classes")]);
  keepCurrent(signal, { load, draw: take, into: body, everyMs: 2_000 });

  function take(loaded) {
    [firms, classes] = loaded;
    draw();
  }

  function draw() {
    const lockedOut = firms.filter((firm) => firm.locked_out).length;
    const rows = firms.filter(({ id }) => search.matches(id)).map(row);
    show(tools, muted(plural(firms.length, "firm")), lockedOut > 0 && badge(`${lockedOut} locked out`, "bad"));
    show(
      body,
      rows.length
        ? table(HEADINGS, rows)
        : empty(firms.length ? "No firm has that in its id." : "No firm has been admitted yet."),
    );
  }

  function row(firm) {
    const action = (text, onclick, kind) =>
      button(`${text}…`, onclick, { class: kind, "aria-label": `${text} ${firm.id}` });
    const actions = [
      action("Elections", () => editElections(firm.id)),
      action("Keys", () => manageKeys(firm.id)),
      action("Risk limits", () => editRiskLimits(firm.id)),
      action("Kill Switch", () => pullKillSwitch(firm.id, classes)),
      firm.locked_out
        ? action("Re-enable", () => reEnable(firm.id), "last primary")
        : action("Lock out", () => lockOut(firm.id), "last"),
    ];
    return {
      key: firm.id,
      class: firm.locked_out ? "alarming" : null,
      cells: [
        h("strong", null, firm.id),
        firm.locked_out ? badge("Locked out", "bad") : muted("Enabled"),
        firm.market_maker ? "Market Maker" : "Order entry",
        h("span", { class: "wrap" }, firm.preferred_classes.join(", ") || muted(NONE)),
        firm.stp_mode === "none" ? muted("None") : words(firm.stp_mode),
        firm.skip_over ? "Yes" : muted("No"),
        count(firm.open_orders),
        actions,
      ],
    };
  }

  tools.after(
    search.element,
    button("Other keys…", () => manageKeys(null)),
    button("Admit a firm…", admit, { class: "primary" }),
  );
  return [element, sessions.element, tripsPanel(signal).element, killSwitchPanel(signal).element];
}
