// API keys: a firm's, or those that belong to no firm.

import { all, change, get, Problem } from "../lib/api.js";
import { ask, closingRow, openDialog } from "../lib/dialog.js";
import { h, show } from "../lib/dom.js";
import { caution } from "../lib/effects.js";
import { count, dateTime, plural, words } from "../lib/format.js";
import { keepCurrent } from "../lib/live.js";
import { button, empty, muted, table } from "../lib/parts.js";

const ROLES = [
  ["reporter", "Reporter: reads only"],
  ["feed", "Feed: away quotes and routing"],
  ["moc", "MOC: full control"],
];

export function showNewKey(owner, key) {
  const input = h("input", { class: "secret", readonly: true, value: key, "aria-label": "The new key" });
  openDialog(`New key for ${owner}`, [h("p", null, "Copy it now. It is never shown again."), input, closingRow()]);
  input.select();
}

async function revoking({ id, role, participant: firm }, isOwn) {
  const [keys, sessions, standing] = await Promise.all([
    all("/keys", { participant: firm }),
    firm ? all("/fix-sessions", { participant: firm }) : [],
    firm && get(`/participants/${firm}`),
  ]);
  const others = keys.filter((key) => key.id !== id && key.role === role && !key.revoked_at).length;
  if (role === "moc" && !others) throw new Problem("This is the only MOC key. Make another before you revoke it.");
  const connected = sessions.filter((session) => session.connected).length;
  const alone = firm
    ? `Leaves ${firm} with no key, so it can neither enter nor cancel orders.`
    : `Leaves no ${role} key.`;
  return [
    "Stops the key at once, and closes its streams and downloads.",
    isOwn && caution("Signs you out, since you are signed in with it."),
    others
      ? `Leaves ${firm ?? "the exchange"} ${plural(others, firm ? "other key" : `other ${words(role)} key`)}.`
      : caution(alone),
    connected > 0 && `Ends any FIX session that logged on with it. ${firm} has ${count(connected)} connected.`,
    standing?.open_orders > 0 &&
      `Does not pull the Kill Switch. Open orders and quote sides of ${firm}: ${count(standing.open_orders)}.`,
  ];
}

export function manageKeys(firm) {
  const body = h("div", { class: "body", tabindex: 0, role: "group", "aria-label": "Keys" }, empty("Loading…"));
  const dialog = openDialog(firm ? `Keys of ${firm}` : "MOC, feed and reporter keys", [
    body,
    closingRow(button("New key…", create)),
  ]);
  const visit = new AbortController();
  dialog.addEventListener("close", () => visit.abort());
  const load = () => Promise.all([all("/keys", { participant: firm }), get("/me")]);
  keepCurrent(visit.signal, { load, draw, into: body });

  function draw([keys, own]) {
    const rows = keys
      .filter((key) => key.participant === firm)
      .map((key) => ({
        key: key.id,
        cells: [
          [`#${key.id}`, key.id === own.id && muted(" yours")],
          words(key.role),
          dateTime(key.created_at),
          key.revoked_at
            ? muted(`Revoked ${dateTime(key.revoked_at)}`)
            : button("Revoke…", () => revoke(key, key.id === own.id), { "aria-label": `Revoke key ${key.id}` }),
        ],
      }));
    show(body, table(["Key", "Role", "Made", ">Actions"], rows));
  }

  function create() {
    ask({
      title: "Make a key",
      intro: firm ? `Whoever holds it can trade as ${firm}.` : "Whoever holds it can do all that its role allows.",
      fields: firm ? [] : [{ name: "role", label: "Role", choices: ROLES }],
      confirm: "Make key",
      async submit({ role = "participant" }) {
        const made = await change("POST", "/keys", { role, participant: firm });
        // After this dialog has closed, so that focus returns to the list in the end.
        setTimeout(() => showNewKey(firm ?? `the role ${role}`, made.api_key));
      },
    });
  }

  function revoke(key, isOwn) {
    ask({
      title: `Revoke key #${key.id}?`,
      intro: `It is ${firm ? `a key of ${firm}` : `a ${words(key.role)} key`}, made ${dateTime(key.created_at)}. This cannot be undone.`,
      effects: () => revoking(key, isOwn),
      confirm: "Revoke",
      danger: true,
      async submit() {
        await change("POST", `/keys/${key.id}/revoke`);
        return `Key #${key.id} is revoked.`;
      },
    });
  }
}
