// Participants: their elections, and the Kill Switch.

import { all, change } from "../lib/api.js";
import { ask, changes, REASON } from "../lib/dialog.js";
import { h, show } from "../lib/dom.js";
import { count, NONE, plural, words } from "../lib/format.js";
import { keepCurrent } from "../lib/live.js";
import { badge, button, empty, muted, panel, table } from "../lib/parts.js";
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
const named = (names) => names.map((name) => [name, words(name)]);
const STP_MODES = named(["none", "cancel_newest", "cancel_oldest", "cancel_both"]);
const ACCOUNT_TYPES = [["", "Any"], ...named(["customer", "professional", "broker_dealer", "market_maker"])];
const SCOPES = [
  ["all", "Orders and quotes"],
  ["orders", "Orders only"],
  ["quotes", "Quotes only"],
];

export function participantsPage(signal) {
  const { element, tools, body } = panel("Participants");
  const search = h("input", { type: "search", "aria-label": "Find a firm", placeholder: "Find a firm  /" });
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
    const rows = firms.filter(({ id }) => id.includes(search.value.trim().toUpperCase())).map(row);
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
  tools.after(
    search,
    button("Other keys…", () => manageKeys(null)),
    button("Admit a firm…", () => askThenRefresh(admission()), { class: "primary" }),
  );
  return [element];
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

async function pull(firm, request) {
  const path = `/participants/${firm.id}/kill-switch`;
  const { cancelled, pending, not_cancelled, warnings } = await change("POST", path, request);
  const away = pending.length ? ` Routed, and cancelled on return: ${count(pending.length)}.` : "";
  const auctioned = not_cancelled.length
    ? ` In a running auction, and not cancelled: ${count(not_cancelled.length)}.`
    : "";
  return [`Orders and quote sides cancelled: ${count(cancelled)}.${away}${auctioned}`, ...warnings].join(" ");
}

const anyOf = (names) => [["", "Any"], ...[...new Set(names)].sort().map((name) => [name, name])];

const killSwitch = (firm, classes) => ({
  title: `Pull the Kill Switch for ${firm.id}?`,
  intro: "This cancels what matches below. The firm can enter new orders straight away.",
  fields: [
    { name: "scope", label: "Remove", choices: SCOPES },
    { name: "underlying", label: "Underlying", choices: anyOf(classes.map((each) => each.underlying)) },
    { name: "class", label: "Class", choices: anyOf(classes.map((each) => each.symbol)) },
    { name: "account_type", label: "Account type", choices: ACCOUNT_TYPES },
    REASON,
  ],
  confirm: "Pull Kill Switch",
  danger: true,
  submit: async (values) => `Kill Switch pulled for ${firm.id}. ${await pull(firm, values)}`,
});

const lockOut = (firm) => ({
  title: `Lock out ${firm.id}?`,
  intro: `This cancels all its orders and quotes (${count(firm.open_orders)} just now). It can enter nothing until the MOC re-enables it.`,
  fields: [REASON],
  confirm: "Lock out",
  danger: true,
  submit: async (values) => `${firm.id} is locked out. ${await pull(firm, { ...values, lock_out: true })}`,
});

const reEnable = (firm) => ({
  title: `Re-enable ${firm.id}?`,
  intro: "It can enter orders and quotes again. What was cancelled does not come back.",
  fields: [REASON],
  confirm: "Re-enable",
  async submit(values) {
    await change("DELETE", `/participants/${firm.id}/lock-out`, values);
    return `${firm.id} is re-enabled.`;
  },
});
