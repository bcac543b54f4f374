// Announcing and withdrawing the circulars that change an Extended cNBBO Limit.

import { change, Problem } from "../lib/api.js";
import { ask, REASON } from "../lib/dialog.js";
import { TIME_FIELD } from "../lib/fields.js";
import { dateTime, limit } from "../lib/format.js";

export function scheduleLimit(symbol, current) {
  ask({
    title: symbol ? `Schedule a limit for ${symbol}` : "Schedule the default limit",
    intro: `The Extended cNBBO is the cNBBO widened by the percentage or the amount, whichever is wider. It is ${limit(current)} now. All participants get the circular.`,
    fields: [
      {
        name: "percent",
        label: "Percentage",
        value: current.percent,
        required: true,
        inputmode: "decimal",
        hint: "From 3 to 50.",
      },
      {
        name: "amount",
        label: "Amount",
        value: current.amount,
        required: true,
        inputmode: "decimal",
        hint: "From 0.00 to 1.00.",
      },
      {
        name: "effective_at",
        label: "Takes effect",
        ...TIME_FIELD,
        hint: "New York time. If blank, in two weeks, or at once with a waiver.",
      },
      {
        name: "waive_notice",
        label: "Waive the notice",
        type: "checkbox",
        hint: "A house rule: the filing always requires two weeks. It needs a reason.",
      },
      { ...REASON, hint: "Participants can read it." },
    ],
    confirm: "Announce circular",
    async submit(values) {
      const circular = await change("PUT", `${symbol ? `/classes/${symbol}` : ""}/extended-cnbbo`, values).catch(
        inOurWords,
      );
      return `Circular ${circular.id}: ${limit(circular)} from ${dateTime(circular.effective_at)}.`;
    },
  });
}

function inOurWords(problem) {
  if (problem.code !== "notice_too_short") throw problem;
  const advice = "That is less than two weeks' notice. Choose a later time, or waive the notice and give a reason.";
  throw Problem.about("effective_at", advice);
}

export function withdraw(circular) {
  ask({
    title: `Withdraw circular ${circular.id}?`,
    intro: `${limit(circular)} will not take effect for ${circular.class ?? "the default"}. Announcing it again starts a new notice.`,
    confirm: "Withdraw",
    danger: true,
    async submit() {
      await change("DELETE", `/circulars/${circular.id}`);
      return `Circular ${circular.id} is withdrawn.`;
    },
  });
}
