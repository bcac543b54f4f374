// A list that is shown a page at a time.

import { access } from "./api.js";
import { h, show } from "./dom.js";
import { count } from "./format.js";
import { keepCurrent } from "./live.js";
import { badge, button, muted } from "./parts.js";

export const PAGE = 100;

/**
 * `load` gets `after` and `limit`, then a signal, and gives a page as the API does. `draw` gets its items, and then the
 * page. The rest is as for `keepCurrent`, and a new choice starts from the first page. In a list that `holds`, the rows
 * keep their places under the pointer, or one would move away between aiming and clicking. Its items need an `id`,
 * and come highest first. A held item that the list has lost is marked `isOutdated`.
 */
export function pagedList(signal, { name, load, draw, into, about, clear, holds = false, ...live }) {
  const element = h("div", { class: "pager" });
  const choice = () => JSON.stringify(about?.());
  let [chosen, cursors, next] = [choice(), [null], null];
  // `shown` is the page whose rows are to be held, and `waiting` is the newer one.
  let [shown, waiting, held] = [null, null, false];

  async function loadPage(unwanted) {
    try {
      const page = await load({ after: cursors.at(-1), limit: PAGE }, unwanted);
      // Newer rows may have pushed held ones off the page.
      const last = page.next !== null && page.items.at(-1)?.id;
      const pushed = held && shown?.items.find(({ id }) => id < last);
      const beyond = pushed ? (await load({ after: pushed.id + 1, limit: PAGE }, unwanted)).items : [];
      return { ...page, beyond };
    } catch (error) {
      if (!unwanted.aborted) shown = waiting = null; // the fault may take the rows' place
      throw error;
    }
  }

  function take(page) {
    const ids = ({ items }) => String(items.map(({ id }) => id));
    waiting = held && shown?.items.length && ids(shown) !== ids(page) ? page : null;
    const read = [...page.items, ...page.beyond];
    const current = (old) => read.find(({ id }) => id === old.id) ?? { ...old, isOutdated: true };
    shown = waiting ? { ...shown, items: shown.items.map(current) } : page;
    draw(shown.items, shown);
    drawPager(shown.items, shown.next);
  }

  function forget() {
    if (chosen !== choice()) [chosen, cursors] = [choice(), [null]];
    [shown, waiting, into.scrollTop] = [null, null, 0];
    drawPager([], null);
    clear?.();
  }

  function drawPager(items, following) {
    next = following;
    const first = (cursors.length - 1) * PAGE;
    const turner = (text, label, able, onclick) =>
      button(text, onclick, { "aria-label": `${label} page of ${name}`, "aria-disabled": !able && "true" });
    show(
      element,
      waiting && badge("Held still", "warn held"),
      (first > 0 || next !== null) && [
        turner("‹", "Previous", first > 0, () => cursors.length > 1 && turn(cursors.slice(0, -1))),
        muted(items.length > 0 && `${count(first + 1)}–${count(first + items.length)}`),
        turner("›", "Next", next !== null, () => next !== null && turn([...cursors, next])),
      ],
    );
  }

  function turn(to) {
    [cursors, shown, waiting] = [to, null, null];
    refresh();
  }

  function hold(isHeld) {
    held = holds && isHeld;
    if (waiting) take(waiting);
  }

  const refresh = keepCurrent(signal, {
    load: loadPage,
    draw: take,
    into,
    about: () => [choice(), cursors],
    clear: forget,
    restMs: 200,
    ...live,
  });
  access.addEventListener("changed", () => (shown = waiting = null), { signal });
  into.addEventListener("mouseenter", () => hold(true), { signal });
  into.addEventListener("mouseleave", () => hold(false), { signal });
  return { element, refresh, restart: () => turn([null]) };
}
