// Market data, the state of the connection, and the exchange's clock.
//
// Market data is polled. A browser has six connections to a host, so a stream for each tab would leave six tabs with
// none for anything else.

import { get, request } from "./api.js";

const [POLL_MS, RETRY_MS, PATIENCE_MS] = [300, 1_000, 12_000];
// A busier market is skimmed, so that a tab costs the exchange little however much trades.
const [MOST_EVENTS, SKIPPED_MS] = [500, 2_000];
// These are not skipped, since an auction is over before any list of them could be read.
const FLEETING = "auction.started,auction.ended";

/** Tells of `events`, that some were `skipped`, and of each new `state`. Nothing is replayed: pages read afresh. */
export const feed = Object.assign(new EventTarget(), { state: "connecting", lostAt: null, heardAt: 0 });

let clock = null;

export const now = () => clock && clock.time + (clock.manual ? 0 : performance.now() - clock.readAt);
export const clockIsManual = () => Boolean(clock?.manual);

export async function readClock() {
  const askedAt = performance.now();
  const { now: time, mode } = await get("/clock");
  if (clock?.askedAt > askedAt) return;
  clock = { time: Date.parse(time), manual: mode === "manual", askedAt, readAt: performance.now() };
}

const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

/** A tab that cannot be seen asks for nothing. */
export async function follow(signal) {
  while (!signal.aborted) {
    if (document.hidden) {
      enter("connecting");
      await new Promise((resolve) => document.addEventListener("visibilitychange", resolve, { once: true }));
      continue;
    }
    await listen(signal).catch(() => {
      if (!signal.aborted) enter("lost");
      return pause(RETRY_MS);
    });
  }
}

function enter(state) {
  if (feed.state === state) return;
  Object.assign(feed, { state, lostAt: state === "lost" && now() && now() - (clock.manual ? 0 : silenceMs()) });
  feed.dispatchEvent(new Event("state"));
}

export const silenceMs = () => (feed.heardAt ? Date.now() - feed.heardAt : 0);

async function listen(signal) {
  async function read(query) {
    const { body } = await request("GET", "/market-data", { query, signal, patienceMs: PATIENCE_MS });
    feed.heardAt = Date.now();
    return body;
  }

  async function tell(query) {
    const page = await read({ ...query, limit: MOST_EVENTS });
    if (page.items.length) feed.dispatchEvent(new CustomEvent("events", { detail: page.items }));
    return page;
  }

  // Always from the newest number, since one kept from before a gap may have been archived.
  let page = await read({ limit: 1 });
  let [skipped, toldAt] = [false, 0];
  enter("live");
  while (!document.hidden) {
    await pause(POLL_MS);
    page = await tell({ after: page.sequence });
    if (page.next !== null) {
      skipped = true;
      page = await tell({ after: page.next, type: FLEETING });
    }
    if (skipped && Date.now() - toldAt >= SKIPPED_MS) {
      [skipped, toldAt] = [false, Date.now()];
      feed.dispatchEvent(new Event("skipped"));
    }
  }
}
