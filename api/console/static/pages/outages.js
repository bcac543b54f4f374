// Outages, which excuse a Market Maker from quoting.

import { change } from "../lib/api.js";
import { ask, REASON } from "../lib/dialog.js";
import { h } from "../lib/dom.js";
import { TIME_FIELD } from "../lib/fields.js";
import { dateTime } from "../lib/format.js";
import { muted, table } from "../lib/parts.js";

export function outageTable(recorded) {
  const rows = recorded.toReversed().map((outage) => ({
    key: outage.id,
    cells: [
      [dateTime(outage.starts_at), h("br"), dateTime(outage.ends_at)],
      outage.class ?? muted("All"),
      outage.participant ?? muted("All"),
      h("span", { class: "wrap" }, outage.reason),
    ],
  }));
  return table(["From, until", "Class", "Firm", "Reason"], rows);
}

export function recordOutage(refresh) {
  ask({
    title: "Record an outage",
    intro:
      "This time will not count toward the quoting obligation. It cannot be taken back. Using the Kill Switch is no excuse.",
    fields: [
      { name: "starts_at", label: "From", ...TIME_FIELD, required: true, hint: "New York time." },
      { name: "ends_at", label: "Until", ...TIME_FIELD, required: true },
      { name: "class", label: "Class", placeholder: "All" },
      { name: "participant", label: "Firm", placeholder: "All" },
      { ...REASON, required: true },
    ],
    confirm: "Record outage",
    async submit(values) {
      await change("POST", "/outages", values);
      refresh();
      return "The outage is recorded.";
    },
  });
}
