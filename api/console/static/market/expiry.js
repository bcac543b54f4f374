// One expiry of one class, and the choice of it.

import { all, get } from "../lib/api.js";
import { select } from "../lib/parts.js";

/** Gives null if there is no class. The first class or expiry stands in for one that is not there. */
export async function readChain(choice) {
  const classes = await all("/classes");
  const chosen = classes.find(({ symbol }) => symbol === choice.class) ?? classes[0];
  if (!chosen) return null;
  const path = `/classes/${chosen.symbol}/chain`;
  const chain = await get(path, { expiry: choice.expiry });
  return { classes, chosen, chain: chain.series.length || !choice.expiry ? chain : await get(path) };
}

const plain = (names) => names.map((name) => [name, name]);

export const chainSelects = ({ classes, chain }, chooseClass, chooseExpiry) => [
  select("Class", plain(classes.map(({ symbol }) => symbol)), chain.class, chooseClass),
  chain.expiry && select("Expiry", plain(chain.expiries), chain.expiry, chooseExpiry),
];

export function byStrike(series) {
  const strikes = new Map();
  for (const each of series) strikes.set(each.strike, { ...strikes.get(each.strike), [each.option_type]: each });
  return [...strikes].sort(([a], [b]) => a - b);
}
