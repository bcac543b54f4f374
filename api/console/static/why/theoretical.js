// A trade against its Theoretical Price, by which an obvious error is judged.

import { h } from "../lib/dom.js";
import { cents, dollars, range } from "../lib/format.js";
import { badge } from "../lib/parts.js";
import { arithmetic } from "./steps.js";

export function theoreticalSection({ trade, theoretical }) {
  const { nbbo, price, minimum_amount: least, obvious_error: isError } = theoretical;
  const heading = h("h3", null, "Theoretical Price");
  const before = `Before this command first traded the series, the NBBO was ${range(nbbo)}.`;
  if (!price)
    return [heading, h("p", null, `${before} The trade's ${trade.price} is not outside that, so it has none.`)];
  const isAbove = cents(trade.price) > cents(price);
  const [high, low] = isAbove ? [trade.price, price] : [price, trade.price];
  const away = cents(high) - cents(low);
  const exempt =
    (trade.status === "busted" && "A busted trade") ||
    (trade.package_id && "A leg of a package") ||
    (trade.step === "opening" && "An opening trade");
  return [
    heading,
    h(
      "p",
      null,
      `${before} The trade's ${trade.price} is ${isAbove ? "above that offer" : "below that bid"}, so its Theoretical Price is ${price}. `,
      isError ? badge("Obvious error", "bad") : `${exempt || "This trade"} is not listed as an obvious error.`,
    ),
    arithmetic(
      `${high} − ${low} = ${dollars(away)}, which is ${away < cents(least) ? "less than" : "at least"} ${least}`,
    ),
  ];
}
