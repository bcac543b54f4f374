// Keeps a part of a page current, without asking the exchange more often than a person can read.

import { Problem } from "./api.js";
import { h, show } from "./dom.js";
import { feed } from "./feed.js";

const RETRY_MS = 3_000;

/**
 * Runs `load` and gives its result to `draw`: now, after an event for which `when` holds, every `everyMs`, and after
 * a lost connection. Returns a function that does so at once, and drops the answer to any earlier question.
 */
export function keepCurrent(signal, { load, draw, into, when, everyMs, restMs = 500 }) {
  let [turn, busy, stale, timer] = [0, false, false];

  async function refresh() {
    const mine = ++turn;
    const isWanted = () => mine === turn && !signal.aborted;
    [busy, stale] = [true, false];
    clearTimeout(timer);
    let fault = null;
    try {
      const result = await load();
      if (isWanted()) draw(result);
    } catch (error) {
      if (!(error instanceof Problem)) reportError(error);
      fault = error;
    }
    await new Promise((resolve) => setTimeout(resolve, restMs));
    if (!isWanted()) return;
    // While the connection is lost the last figures stay, under the alarm.
    if (fault && into && feed.state !== "lost") show(into, h("p", { class: "empty bad" }, fault.message));
    const nextMs = fault && ![404, 422].includes(fault.status) ? RETRY_MS : everyMs;
    busy = false;
    if (stale) refresh();
    else if (nextMs) timer = setTimeout(soon, nextMs);
  }

  function soon() {
    stale = true;
    if (!busy && !signal.aborted && !document.hidden) refresh();
  }

  feed.addEventListener("state", () => feed.state === "live" && soon(), { signal });
  document.addEventListener("visibilitychange", () => stale && soon(), { signal });
  if (when) feed.addEventListener("events", ({ detail }) => detail.some(when) && soon(), { signal });
  refresh();
  return refresh;
}
