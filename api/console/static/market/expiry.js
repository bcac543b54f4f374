// One expiry of one class, and the choice of it.

import { all, get } from "../lib/api.js";
import { ifReadable, readDate } from "../lib/parse.js";
import { select } from "../lib/parts.js";

/** Gives null if there is no class. The first class or expiry stands in for one that is not there. */
export async function readChain(choice, signal) {
  const classes = await all("/classes", {}, signal);
  const chosen = classes.find(({ symbol }) => symbol === choice.class) ?? classes[0];
  if (!chosen) return null;
  const path = `/classes/${chosen.symbol}/chain`;
  const expiry = ifReadable(readDate, choice.expiry);
  const chain = await get(path, { expiry }, signal);
  return { classes, chosen, chain: chain.series.length || !expiry ? chain : await get(path, {}, signal) };
}

const plain = (names) => names.map((name) => [name, name]);

/** `choice` is given while it is still being loaded. The expiries of another class are then not offered for it. */
export const chainSelects = ({ classes, chain }, chooseClass, chooseExpiry, choice = chain) => [
  select("Class", plain(classes.map(({ symbol }) => symbol)), choice.class, chooseClass),
  choice.class === chain.class && choice.expiry && select("Expiry", plain(chain.expiries), choice.expiry, chooseExpiry),
];

export function byStrike(series) {
  const strikes = new Map();
  for (const each of series) strikes.set(each.strike, { ...strikes.get(each.strike), [each.option_type]: each });
  return [...strikes].sort(([a], [b]) => a - b);
}
