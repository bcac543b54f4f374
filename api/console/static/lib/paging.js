// A list that is shown a page at a time.

import { h, show } from "./dom.js";
import { count } from "./format.js";
import { keepCurrent } from "./live.js";
import { button, muted } from "./parts.js";

export const PAGE = 100;

/**
 * `load` gets `after` and `limit`, and gives a page as the API does. `draw` gets its items, and then the page. The
 * rest is as for `keepCurrent`. A list that `holds` keeps still under the pointer, or a row would move away between
 * aiming and clicking.
 */
export function pagedList(signal, { name, load, draw, into, holds = true, ...live }) {
  const element = h("div", { class: "pager" });
  let [cursors, next] = [[null], null];
  let [asked, held, waiting] = [true, false, null];

  async function loadPage() {
    try {
      return await load({ after: cursors.at(-1), limit: PAGE });
    } catch (error) {
      asked = true; // the fault takes the rows' place, so there is nothing left to hold
      drawPager([], null);
      throw error;
    }
  }

  function take(page) {
    waiting = holds && held && !asked ? page : null;
    if (waiting) return;
    asked = false;
    draw(page.items, page);
    drawPager(page.items, page.next);
  }

  function drawPager(items, following) {
    next = following;
    const first = (cursors.length - 1) * PAGE;
    const turner = (text, label, able, onclick) =>
      button(text, onclick, { "aria-label": `${label} page of ${name}`, "aria-disabled": !able && "true" });
    show(
      element,
      (first > 0 || next !== null) && [
        turner("‹", "Previous", first > 0, () => cursors.length > 1 && turn(cursors.slice(0, -1))),
        muted(items.length > 0 && `${count(first + 1)}–${count(first + items.length)}`),
        turner("›", "Next", next !== null, () => next !== null && turn([...cursors, next])),
      ],
    );
  }

  function turn(to) {
    [cursors, next, into.scrollTop] = [to, null, 0];
    refresh();
  }

  function refresh() {
    [asked, waiting] = [true, null];
    reload();
  }

  function hold(isHeld) {
    held = isHeld;
    if (waiting) take(waiting);
  }

  const reload = keepCurrent(signal, { load: loadPage, draw: take, into, restMs: 200, ...live });
  into.addEventListener("mouseenter", () => hold(true), { signal });
  into.addEventListener("mouseleave", () => hold(false), { signal });
  return { element, refresh, restart: () => turn([null]) };
}
