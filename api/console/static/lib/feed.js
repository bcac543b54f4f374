// Live market data, the state of the connection, and the exchange's clock.

import { get, send } from "./api.js";

const RETRY_MS = 1_000;
const SILENCE_MS = 12_000; // the exchange sends a keep-alive every five seconds

/** Tells of `events`, and of each new `state`. After a gap, pages read afresh: nothing is replayed. */
export const feed = Object.assign(new EventTarget(), { state: "connecting", lostAt: null });

let clock = null;

export const now = () => clock && clock.time + (clock.manual ? 0 : performance.now() - clock.readAt);
export const clockIsManual = () => Boolean(clock?.manual);

export async function readClock() {
  const { now: time, mode } = await get("/clock");
  clock = { time: Date.parse(time), manual: mode === "manual", readAt: performance.now() };
}

export async function follow(signal) {
  while (!signal.aborted) {
    await listen(signal).catch(() => {}); // however it ends, the connection is lost
    if (!signal.aborted) enter("lost");
    await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
  }
}

function enter(state) {
  if (feed.state === state) return;
  Object.assign(feed, { state, lostAt: state === "lost" ? now() : null });
  feed.dispatchEvent(new Event("state"));
}

async function listen(stop) {
  const silence = new AbortController();
  const signal = AbortSignal.any([stop, silence.signal]);
  let timer = setTimeout(() => silence.abort(), SILENCE_MS);
  // Always from the newest number, since one kept from before a gap may have been archived.
  const { sequence } = await (await send("GET", "/market-data", { query: { limit: 1 }, signal })).json();
  const headers = { Accept: "text/event-stream" };
  const { body } = await send("GET", "/market-data", { query: { after: sequence }, headers, signal });
  const reader = body.pipeThrough(new TextDecoderStream()).getReader();
  enter("live");
  let unfinished = "";
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
    clearTimeout(timer);
    timer = setTimeout(() => silence.abort(), SILENCE_MS);
    const lines = (unfinished + chunk.value).split("\n");
    unfinished = lines.pop();
    const detail = lines.filter((line) => line.startsWith("data:")).map((line) => JSON.parse(line.slice(5)));
    if (detail.length) feed.dispatchEvent(new CustomEvent("events", { detail }));
  }
}
