// Who is connected over FIX.

import { all } from "../lib/api.js";
import { h, show } from "../lib/dom.js";
import { count, dateTime, NONE, words } from "../lib/format.js";
import { keepCurrent } from "../lib/live.js";
import { badge, empty, muted, panel, table } from "../lib/parts.js";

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
    const nothing = sessions.length ? "No such firm has a FIX session." : "No firm has logged on over FIX.";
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
  ],
});
