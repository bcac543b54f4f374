// The series that have no quote anywhere. A price band is measured from the NBBO, so protections cannot guard them.

import { get } from "../lib/api.js";
import { closingRow, openView } from "../lib/dialog.js";
import { h, show } from "../lib/dom.js";
import { instrument } from "../lib/format.js";
import { pagedList } from "../lib/paging.js";
import { empty, table } from "../lib/parts.js";

/** For `keepCurrent`. Finding them reads every series, so a changed quote is no cause to do it again. */
export const SLOWLY = { everyMs: 30_000, restMs: 3_000, when: ({ type }) => type.startsWith("series.") };

const WHY =
  "No other exchange and no Market Maker here quotes an offer in these series. Protections measure a price from the NBBO, so they do not guard these: one can trade at any price.";

/** Those of the class `symbol`, or with null of every class. */
export function showUnquoted(symbol) {
  const pager = h("div", { class: "tools" });
  const title = `Series with no quote${symbol ? ` in ${symbol}` : ""}`;
  const { body, signal } = openView(title, "Series with no quote", closingRow(pager));
  const row = (series) => ({
    key: series.symbol,
    cells: [instrument(series.symbol), series.symbol, series.has_bid ? "A bid, but no offer" : "No bid and no offer"],
  });
  const list = pagedList(signal, {
    ...SLOWLY,
    name: "series with no quote",
    into: body,
    load: (page, unwanted) => get("/unquoted-series", { ...page, class: symbol }, unwanted),
    draw: (found) =>
      show(
        body,
        found.length
          ? [h("p", null, WHY), table(["Series", "OCC symbol", "Quoted"], found.map(row))]
          : empty("Every series has an offer quoted."),
      ),
  });
  pager.append(list.element);
}
