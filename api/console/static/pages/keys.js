// API keys: a firm's, or those that belong to no firm.

import { all, change, get } from "../lib/api.js";
import { ask, closingRow, openDialog } from "../lib/dialog.js";
import { h, show } from "../lib/dom.js";
import { dateTime, words } from "../lib/format.js";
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

export function manageKeys(firm) {
  const body = h("div", { class: "body", tabindex: 0, role: "group", "aria-label": "Keys" }, empty("Loading…"));
  const dialog = openDialog(firm ? `Keys of ${firm}` : "MOC, feed and reporter keys", [
    body,
    closingRow(button("New key…", create)),
  ]);
  const visit = new AbortController();
  dialog.addEventListener("close", () => visit.abort());
  const load = () => Promise.all([all("/keys", { participant: firm }), get("/me")]);
  const refresh = keepCurrent(visit.signal, { load, draw, into: body });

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
    show(body, table(["Key", "Role", "Made", ">"], rows));
  }

  function create() {
    ask({
      title: "Make a key",
      intro: firm ? `Whoever holds it can trade as ${firm}.` : "Whoever holds it can do all that its role allows.",
      fields: firm ? [] : [{ name: "role", label: "Role", choices: ROLES }],
      confirm: "Make key",
      async submit({ role = "participant" }) {
        const made = await change("POST", "/keys", { role, participant: firm });
        refresh();
        // After this dialog has closed, so that focus returns to the list in the end.
        setTimeout(() => showNewKey(firm ?? `the role ${role}`, made.api_key));
      },
    });
  }

  function revoke(key, isOwn) {
    ask({
      title: `Revoke key #${key.id}?`,
      intro: `It stops working at once, and its streams close. This cannot be undone.${isOwn ? " You are signed in with it." : ""}`,
      confirm: "Revoke",
      danger: true,
      async submit() {
        await change("DELETE", `/keys/${key.id}`);
        refresh();
        return `Key #${key.id} is revoked.`;
      },
    });
  }
}
