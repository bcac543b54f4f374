// Outages, which excuse a Market Maker from quoting.

import { readFirm } from "../firms/elections.js";
import { all, change, request } from "../lib/api.js";
import { ask, REASON } from "../lib/dialog.js";
import { h } from "../lib/dom.js";
import { effectsOf, preview, someOf, withWarnings } from "../lib/effects.js";
import { TIME_FIELD } from "../lib/fields.js";
import { dateTime } from "../lib/format.js";
import { readClass } from "../lib/parse.js";
import { badge, button, muted, table } from "../lib/parts.js";
import { lengthOf } from "../lib/wording.js";

const durationOf = ({ starts_at, ends_at }) => lengthOf(Date.parse(ends_at) - Date.parse(starts_at));
const spanOf = (outage) =>
  `${durationOf(outage)}, from ${dateTime(outage.starts_at)} until ${dateTime(outage.ends_at)}`;

export function outageTable(recorded) {
  const rows = recorded.toReversed().map((outage) => {
    const isWithdrawn = outage.status === "withdrawn";
    const span = [dateTime(outage.starts_at), h("br"), dateTime(outage.ends_at)];
    const withdrawal = isWithdrawn && [
      h("br"),
      muted(`Withdrawn ${dateTime(outage.withdrawn_at)}`, outage.withdrawal_reason && `: ${outage.withdrawal_reason}`),
    ];
    return {
      key: outage.id,
      cells: [
        isWithdrawn ? h("s", null, span) : span,
        [outage.class ?? muted("All classes"), h("br"), outage.participant ?? muted("All firms")],
        h("span", { class: "wrap" }, outage.reason, muted(` (${durationOf(outage)})`), withdrawal),
        isWithdrawn
          ? badge("Withdrawn")
          : button("Withdraw…", () => withdraw(outage), { "aria-label": `Withdraw outage ${outage.id}` }),
      ],
    };
  });
  return table(["From, until", "Class, firm", "Reason", ">Actions"], rows);
}

async function whoIsAffected({ class: symbol, participant }) {
  const firms = (await all("/participants")).filter(({ id }) => !participant || id === participant);
  const owing = firms.flatMap(({ id, preferred_classes: classes }) =>
    classes.filter((each) => !symbol || each === symbol).map((each) => `${id} in ${each}`),
  );
  const preferred = owing.length ? `Preferred now: ${someOf(owing)}.` : "No such firm is Preferred now.";
  return `Changes the quoting figures of ${participant ?? "every Market Maker"} in ${symbol ?? "every class"}. ${preferred}`;
}

export function recordOutage() {
  ask({
    title: "Record an outage",
    intro: "This time will not count toward the quoting obligation. Using the Kill Switch is no excuse.",
    fields: [
      { name: "starts_at", label: "From", ...TIME_FIELD, required: true, hint: "New York time." },
      { name: "ends_at", label: "Until", ...TIME_FIELD, required: true },
      { name: "class", label: "Class", read: readClass, placeholder: "All" },
      { name: "participant", label: "Firm", read: readFirm, placeholder: "All" },
      { ...REASON, required: true },
    ],
    confirm: "Record outage",
    async effects(values) {
      const [foreseen, affected] = await Promise.all([preview("POST", "/outages", values), whoIsAffected(values)]);
      return [`Excuses ${spanOf(values)}.`, affected, ...effectsOf(foreseen)];
    },
    async submit(values) {
      const { body: outage, status } = await request("POST", "/outages", { body: values });
      if (status === 200) return "That outage was recorded already, so nothing was added.";
      return withWarnings(`An outage of ${durationOf(outage)} is recorded.`, outage);
    },
  });
}

function withdraw(outage) {
  ask({
    title: "Withdraw this outage?",
    intro: `It was recorded for “${outage.reason}”. It stays on the record, marked as withdrawn.`,
    fields: [{ ...REASON, required: true }],
    confirm: "Withdraw outage",
    danger: true,
    effects: async () => [`Stops excusing ${spanOf(outage)}.`, await whoIsAffected(outage)],
    async submit(values) {
      const { withdrawal_reason: reason } = await change("POST", `/outages/${outage.id}/withdraw`, values);
      return reason === values.reason ? "The outage is withdrawn." : "Somebody else had withdrawn it already.";
    },
  });
}
