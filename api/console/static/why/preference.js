// The final level of a Preferenced Order (Rule 7300).

import { h } from "../lib/dom.js";
import { plural, sum } from "../lib/format.js";
import { arithmetic, MEANINGS, share, step } from "./steps.js";

export function preferenceSection({ preference, trade, trades }) {
  const { order_id, price, quantity, customer_quantity, preferred_market_maker } = preference;
  const here = trades.filter(
    (each) => each.original_price === price && [each.buy_order_id, each.sell_order_id].includes(order_id),
  );
  const filled = (name) => sum(here.filter((each) => each.step === name).map((each) => each.quantity));
  const part = (name, title, ...content) => step(title, trade.step === name, content);
  const takes = (left, taken) => arithmetic(`${left} − ${taken} = ${left - taken} left`);
  const afterCustomers = quantity - customer_quantity;
  const afterPreferred = afterCustomers - filled("preferred");
  const steps = [
    part("customer", "Public Customers", h("p", null, MEANINGS.customer), takes(quantity, customer_quantity)),
    part(
      "preferred",
      "Preferred Market Maker",
      entitlement(preference, afterCustomers),
      takes(afterCustomers, filled("preferred")),
    ),
    part(
      "time",
      "Time priority",
      h("p", null, "All other orders and quotes, oldest first."),
      takes(afterPreferred, filled("time")),
    ),
    filled("legging") > 0 &&
      part(
        "legging",
        "Legging Orders",
        h("p", null, "They come last."),
        takes(afterPreferred - filled("time"), filled("legging")),
      ),
  ];
  const intro = `Order #${order_id} named ${preferred_market_maker}. It reached ${price} with ${plural(quantity, "contract")} left, too few to take that whole level.`;
  return [h("h3", null, "Preferenced Order"), h("p", null, intro), h("ol", { class: "steps numbered" }, steps)];
}

function entitlement({ preferred_market_maker: firm, at_nbbo, percent, entitlement: due, by_time }, left) {
  if (!at_nbbo) return h("p", null, "No share: a share is given only on receipt, at the price that is the NBBO then.");
  if (!left) return h("p", null, "No share: Public Customers left nothing.");
  if (percent === null) return h("p", null, `No share: ${firm} had no quote that could trade at this price.`);
  const rivals =
    percent === 50
      ? "exactly one other non-customer was at this price"
      : "50% is only against exactly one other non-customer";
  const rounded = Math.floor((percent * left) / 100);
  const bound =
    due > rounded
      ? `, raised to the least share of ${due}`
      : due < rounded
        ? `, cut to the quote's size of ${due}`
        : "";
  const verdict =
    by_time > due
      ? `Time priority alone gives the quote ${by_time}, which is more, so it takes its turn in the next step.`
      : `Time priority alone would have given it ${by_time}, so the share stands.`;
  return [
    h("p", null, `${firm}'s quote is due ${percent}% of what is left, since ${rivals}. ${verdict}`),
    arithmetic(`${share(percent, left)}, rounded down to ${rounded}${bound}`),
  ];
}
