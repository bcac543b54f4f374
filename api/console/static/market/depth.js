// The depth of the series that is chosen in the chain.

import { get } from "../lib/api.js";
import { show } from "../lib/dom.js";
import { count, instrument, NONE, range, sizeAt } from "../lib/format.js";
import { keepCurrent } from "../lib/live.js";
import { empty, facts, panel } from "../lib/parts.js";
import { DEPTH, ladder } from "./ladder.js";

const POLL_MS = 15_000; // no event tells that a new day has reset the volume

export function depthPanel(signal, choice) {
  const { element, tools, body } = panel("Depth", "depth");
  const load = (unwanted) =>
    choice.series && get(`/books/${encodeURIComponent(choice.series)}`, { depth: DEPTH }, unwanted);

  function draw(book) {
    show(tools, book && instrument(book.instrument));
    if (!book) return show(body, empty("Choose a series in the chain."));
    show(
      body,
      facts([
        ["Symbol", book.instrument],
        ["NBBO", range(book.nbbo)],
        ["Last", book.last ?? NONE],
        ["Volume", count(book.volume)],
        ...(book.opening ? [["Would open", sizeAt(book.opening)]] : []),
      ]),
      ladder(book),
    );
  }

  const when = ({ data }) => choice.series && (data.instrument ?? data.symbol) === choice.series;
  const [about, clear] = [() => choice.series, () => show(tools)];
  keepCurrent(signal, { load, draw, into: body, about, clear, when, everyMs: POLL_MS });
  return { element };
}
