// Who is connected over FIX, and freeing a session that a firm has done with.

import { all, change, Problem } from "../lib/api.js";
import { ask } from "../lib/dialog.js";
import { h, show } from "../lib/dom.js";
import { caution } from "../lib/effects.js";
import { count, dateTime, NONE, plural, words } from "../lib/format.js";
import { keepCurrent } from "../lib/live.js";
import { badge, button, empty, muted, panel, table } from "../lib/parts.js";

const POLL_MS = 2_000; // market data does not tell of them
const HEADINGS = [
  "Firm",
  "SenderCompID",
  "Status",
  "Kind",
  "Address",
  "Logged on",
  ">Heartbeat",
  ">Next in",
  ">Next out",
  ">Actions",
];

/** It lists the firms for which `isWanted` holds, and `draw` judges that again. */
export function fixSessionsPanel(signal, isWanted) {
  const { element, tools, body } = panel("FIX sessions", "fix-sessions");
  let sessions = null;
  keepCurrent(signal, { load: () => all("/fix-sessions"), draw, into: body, everyMs: POLL_MS });

  function draw(loaded = sessions) {
    if (!(sessions = loaded)) return;
    const found = sessions.filter(({ participant }) => isWanted(participant));
    found.sort((a, b) => b.connected - a.connected || a.sender_comp_id.localeCompare(b.sender_comp_id));
    const connected = found.filter((each) => each.connected).length;
    const nothing = sessions.length ? "No such firm has a FIX session." : "No firm has a FIX session.";
    show(tools, found.length > 0 && muted(`${count(connected)} of ${count(found.length)} connected`));
    show(body, found.length ? table(HEADINGS, found.map(row)) : empty(nothing));
  }

  return { element, draw };
}

const row = (session) => ({
  key: session.id,
  cells: [
    h("strong", null, session.participant),
    session.sender_comp_id,
    session.connected ? badge("Connected", "good") : muted("Not connected"),
    words(session.kind),
    session.address ?? muted(NONE),
    session.logged_on_at ? dateTime(session.logged_on_at) : muted(NONE),
    session.heartbeat_s ? `${session.heartbeat_s} s` : muted(NONE),
    count(session.next_in),
    count(session.next_out),
    button("Free…", () => free(session), { "aria-label": `Free the ${nameOf(session)}` }),
  ],
});

const nameOf = (session) => `${words(session.kind).toLowerCase()} session ${session.sender_comp_id}`;

function free(session) {
  ask({
    title: `Free the ${nameOf(session)}?`,
    intro: `${session.participant} can then use another name in its place. This cannot be undone.`,
    effects: () => freeing(session),
    confirm: "Free",
    danger: true,
    async submit() {
      await change("POST", `/fix-sessions/${session.id}/free`);
      return `The ${nameOf(session)} is freed.`;
    },
  });
}

async function freeing({ id, participant }) {
  const session = (await all("/fix-sessions", { participant })).find((each) => each.id === id);
  if (!session) throw new Problem("This session has been freed already.");
  const entersOrders = session.kind === "order_entry";
  return [
    session.connected && caution(`It is connected, and is logged out${entersOrders ? ": its Session Orders end" : ""}.`),
    session.unsent_reports > 0 && caution(`It loses ${plural(session.unsent_reports, "report")} that it has not been sent.`),
    entersOrders && "Its other orders stay, but it is not told of their fills while it is free.",
    "If its name logs on again, both sequence numbers start from 1.",
  ];
}
