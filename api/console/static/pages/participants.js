// Participants: their elections, their risk limits, their FIX sessions, and the Kill Switch.

import { fixSessionsPanel } from "../firms/fix-sessions.js";
import { killSwitch, lockOut, reEnable } from "../firms/kill-switch.js";
import { killSwitchPanel, tripsPanel } from "../firms/logs.js";
import { editRiskLimits } from "../firms/risk-limits.js";
import { all, change } from "../lib/api.js";
import { ask, changes, REASON } from "../lib/dialog.js";
import { h, show } from "../lib/dom.js";
import { count, NONE, plural, words } from "../lib/format.js";
import { keepCurrent } from "../lib/live.js";
import { badge, button, empty, muted, named, panel, table } from "../lib/parts.js";
import { manageKeys, showNewKey } from "./keys.js";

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
const STP_MODES = named(["none", "cancel_newest", "cancel_oldest", "cancel_both"]);

export function participantsPage(signal) {
  const { element, tools, body } = panel("Participants", "firms");
  const search = h("input", { type: "search", "aria-label": "Find a firm", placeholder: "Find a firm  /" });
  const isWanted = (id) => id.includes(search.value.trim().toUpperCase());
  const sessions = fixSessionsPanel(signal, isWanted);
  let firms = [];
  let classes = [];
  const load = () => Promise.all([all("/participants"), all("/classes")]);
  const refresh = keepCurrent(signal, { load, draw: take, into: body, everyMs: 2_000 });
  const askThenRefresh = (form) => ask({ ...form, submit: (values) => form.submit(values).finally(refresh) });

  function take(loaded) {
    [firms, classes] = loaded;
    draw();
  }

  function draw() {
    const lockedOut = firms.filter((firm) => firm.locked_out).length;
    const rows = firms.filter(({ id }) => isWanted(id)).map(row);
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
    const asking = (form) => () => askThenRefresh(form(firm, classes));
    const actions = [
      action("Elections", asking(elections)),
      action("Keys", () => manageKeys(firm.id)),
      action("Risk limits", () => editRiskLimits(firm.id)),
      action("Kill Switch", asking(killSwitch)),
      firm.locked_out
        ? action("Re-enable", asking(reEnable), "last primary")
        : action("Lock out", asking(lockOut), "last"),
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

  search.addEventListener("input", draw);
  search.addEventListener("input", () => sessions.draw());
  tools.after(
    search,
    button("Other keys…", () => manageKeys(null)),
    button("Admit a firm…", () => askThenRefresh(admission()), { class: "primary" }),
  );
  return [element, sessions.element, tripsPanel(signal).element, killSwitchPanel(signal).element];
}

const electionFields = (firm) => [
  { name: "market_maker", label: "Market Maker", type: "checkbox", value: firm.market_maker },
  {
    name: "preferred_classes",
    label: "Preferred in",
    value: firm.preferred_classes?.join(", "),
    hint: "Classes, with commas between. It must quote 99% of the time in each.",
  },
  { name: "stp_mode", label: "Self-trade prevention", choices: STP_MODES, value: firm.stp_mode },
  {
    name: "skip_over",
    label: "Skip-over",
    type: "checkbox",
    value: firm.skip_over,
    hint: "Trade with other firms at a price before reaching its own.",
  },
];

const withClassList = (values) => ({
  ...values,
  preferred_classes: (values.preferred_classes?.toUpperCase().match(/[^\s,]+/g) ?? []).sort(),
});

const admission = () => ({
  title: "Admit a firm",
  intro: "It can trade as soon as it has the key that comes next.",
  fields: [
    { name: "id", label: "Firm id", required: true, hint: "Up to 16 letters, digits, _ or -." },
    ...electionFields({}),
  ],
  confirm: "Admit",
  async submit(values) {
    const firm = await change("POST", "/participants", withClassList(values));
    setTimeout(() => showNewKey(firm.id, firm.api_key));
    return `${firm.id} is admitted.`;
  },
});

const elections = (firm) => ({
  title: `Elections of ${firm.id}`,
  intro: "A change applies to all the firm's orders at once.",
  fields: [...electionFields(firm), REASON],
  confirm: "Confirm change",
  async submit(values) {
    await change("PATCH", `/participants/${firm.id}`, changes(withClassList(values), firm));
    return `The elections of ${firm.id} are changed.`;
  },
});
