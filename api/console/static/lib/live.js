// Keeps a part of a page current, without asking the exchange more often than a person can read.

import { address } from "./address.js";
import { access, Problem } from "./api.js";
import { h, show } from "./dom.js";
import { feed, silenceMs } from "./feed.js";
import { empty } from "./parts.js";

const [RETRY_MS, LATE_MS] = [3_000, 3_000];

/** Whether anything on show is overdue. */
export const isLate = () => silenceMs() > LATE_MS || Boolean(document.querySelector("[data-late]"));

/**
 * Runs `load` and gives its result to `draw`: now, after an event for which `when` holds, every `everyMs`, after a
 * command from this tab, and after a lost connection. `load` gets a signal that tells when its answer is not wanted.
 * Returns a function that loads at once.
 *
 * `into` is the element, or the elements, that `draw` fills. `about` gives all that the person has chosen and `load`
 * reads. The moment that this changes, `into` is emptied and `clear` is called, for whatever else tells of the old
 * choice. So one choice's data never stands under another's name. A choice that is `kept` is noticed by itself; after
 * any other, call the function that is returned.
 */
export function keepCurrent(signal, { load, draw, into = [], about, clear, when, everyMs, restMs = 500 }) {
  const places = [into].flat();
  const question = () => JSON.stringify(about?.());
  let [asked, turn, timer] = [question(), null, null];
  let [busy, stale, answered, late] = [false, false, false, false];

  function markLate(isSo) {
    late = isSo;
    for (const place of places) place.toggleAttribute("data-late", late && answered);
  }

  function say(model) {
    answered = false;
    markLate(false);
    for (const place of places) show(place, model.cloneNode(true));
  }

  async function refresh() {
    if (signal.aborted) return;
    turn?.abort();
    const unwanted = AbortSignal.any([signal, (turn = new AbortController()).signal]);
    if (question() !== asked) {
      say(empty("Loading…"));
      clear?.();
      asked = question();
    }
    [busy, stale] = [true, false];
    clearTimeout(timer);
    timer = setTimeout(markLate, LATE_MS, true);
    const fault = await answer(unwanted);
    if (unwanted.aborted) return;
    clearTimeout(timer);
    if (!fault) markLate(false);
    // While the exchange does not answer, its last answer to this question stays, dimmed.
    else if (answered && fault instanceof Problem && [0, 503].includes(fault.status)) markLate(true);
    else say(h("p", { class: "empty bad" }, fault.message));
    await new Promise((resolve) => setTimeout(resolve, restMs));
    if (unwanted.aborted) return;
    const nextMs = fault && !fault.fields && ![404, 422].includes(fault.status) ? RETRY_MS : everyMs;
    busy = false;
    if (stale) soon();
    else if (nextMs) timer = setTimeout(soon, nextMs);
  }

  /** Gives the fault, if there is one. */
  async function answer(unwanted) {
    try {
      const result = await load(unwanted);
      notice();
      if (unwanted.aborted) return null;
      draw(result);
      // Drawing may settle a choice that was left open.
      [asked, answered] = [question(), true];
      return null;
    } catch (error) {
      if (!(error instanceof Problem)) reportError(error);
      return error;
    }
  }

  function notice() {
    if (question() !== asked) refresh();
  }

  function soon() {
    stale = true;
    if (!busy && !document.hidden) refresh();
  }

  const on = (target, type, listener) => target.addEventListener(type, listener, { signal });
  signal.addEventListener("abort", () => {
    clearTimeout(timer);
    markLate(false);
  });
  on(address, "chosen", notice);
  on(access, "changed", refresh);
  on(document, "visibilitychange", () => stale && soon());
  // A request from before the connection was lost may never be answered.
  on(feed, "state", () => feed.state === "live" && (late ? refresh() : soon()));
  if (when) on(feed, "events", ({ detail }) => detail.some(when) && soon());
  if (when) on(feed, "skipped", soon);
  refresh();
  return refresh;
}
