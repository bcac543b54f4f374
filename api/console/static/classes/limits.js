// Announcing and withdrawing the circulars that change an Extended cNBBO Limit.

import { all, change, get, Problem } from "../lib/api.js";
import { ask, edit, REASON } from "../lib/dialog.js";
import { caution, effectsOf, preview, someClasses, withWarnings } from "../lib/effects.js";
import { now } from "../lib/feed.js";
import { TIME_FIELD } from "../lib/fields.js";
import { dateTime, limit } from "../lib/format.js";
import { readMoney, readPercent } from "../lib/parse.js";

const KINDS = [
  ["figures", "Its own: these figures"],
  ["default", "The default, whatever that is at the time"],
];

/** Of a circular or a class, either of which may follow the default. */
export const limitOf = (each) => (each.uses_default_limit ? `the default (${limit(each)})` : limit(each));

const pendingFor = async (symbol) =>
  (await all("/circulars", { status: "pending", class: symbol })).filter((each) => each.class === symbol);
const summary = (circular) => `${limitOf(circular)} from ${dateTime(circular.effective_at)}`;
const summaries = (circulars) => circulars.map((each) => `circular ${each.id}, ${summary(each)}`).join("; ");

function limitFields(symbol, current) {
  const figure = { required: true, inputmode: "decimal", onlyIf: symbol && ["kind", "figures"] };
  return [
    ...(symbol ? [{ name: "kind", label: "New limit", choices: KINDS }] : []),
    {
      name: "percent",
      label: "Percentage",
      value: `${Number(current.percent)}%`,
      read: readPercent,
      hint: "From 3% to 50%.",
      ...figure,
    },
    {
      name: "amount",
      label: "Amount",
      value: `$${current.amount}`,
      read: readMoney,
      hint: "From $0.00 to $1.00.",
      ...figure,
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
  ];
}

const bodyOf = ({ kind, ...values }) => (kind === "default" ? { ...values, use_default: true } : values);

/** A waiver is no help for a time that has passed. */
const inOurWords = (values) => (problem) => {
  if (!problem.fields?.effective_at) throw problem;
  if (Date.parse(values.effective_at) < now()) {
    const advice = "Give a time to come, or leave it blank and waive the notice for the limit to take effect at once.";
    throw Problem.about("effective_at", `That time has passed. ${advice}`);
  }
  if (problem.code !== "notice_too_short") throw problem;
  const advice = "Choose a later time, or waive the notice and give a reason.";
  throw Problem.about("effective_at", `That is less than two weeks' notice. ${advice}`);
};

/** Of the class `symbol`, or with null the default. */
export function scheduleLimit(symbol) {
  const path = `${symbol ? `/classes/${symbol}` : ""}/extended-cnbbo`;
  edit(path, async (current) => {
    const pending = summaries(await pendingFor(symbol));
    return {
      title: symbol ? `Schedule a limit for ${symbol}` : "Schedule the default limit",
      intro: `The Extended cNBBO is the cNBBO widened by the percentage or the amount, whichever is wider. The limit is ${limitOf(current)} now. All participants get the circular.`,
      fields: limitFields(symbol, current),
      facts: { "The limit": limitOf(current), Pending: pending },
      confirm: "Announce circular",
      async effects(values) {
        const body = bodyOf(values);
        const foreseen = await preview("POST", path, body).catch(inOurWords(values));
        const wanted = body.use_default ? { ...(await get("/extended-cnbbo")), uses_default_limit: true } : body;
        const unstated = body.waive_notice ? "At once" : "In two weeks";
        const when = body.effective_at ? `From ${dateTime(body.effective_at)}` : unstated;
        const followers = foreseen.classes.map((each) => each.symbol);
        const leaves = current.uses_default_limit && !body.use_default;
        return [
          `${when}, ${symbol ? `the limit of ${symbol}` : "the default limit"} is ${limitOf(wanted)}.`,
          !symbol &&
            (followers.length ? `It applies to ${someClasses(followers)}.` : "No class's limit changes with it."),
          leaves && `${symbol} will stop following the default.`,
          pending && `Also pending: ${pending}.`,
          ...effectsOf(foreseen),
        ];
      },
      async submit(values, { headers }) {
        const circular = await change("POST", path, bodyOf(values), headers).catch(inOurWords(values));
        const state = circular.status === "pending" ? "is announced" : "is in effect";
        return withWarnings(`Circular ${circular.id} ${state}: ${summary(circular)}.`, circular);
      },
    };
  });
}

export function withdraw(circular) {
  const { id, class: symbol } = circular;
  ask({
    title: `Withdraw circular ${id}?`,
    intro: `It announced for ${symbol ?? "the default limit"}: ${summary(circular)}. All participants are told.`,
    confirm: "Withdraw",
    danger: true,
    async effects() {
      const path = `${symbol ? `/classes/${symbol}` : ""}/extended-cnbbo`;
      const [current, pending] = await Promise.all([get(path), pendingFor(symbol)]);
      const others = pending.filter((each) => each.id !== id);
      if (others.length === pending.length) throw new Problem(`Circular ${id} has taken effect or was withdrawn.`);
      return [
        `The limit stays at ${limitOf(current)}.`,
        others.length > 0 && `Still pending: ${summaries(others)}.`,
        caution("Announcing it again starts a new two weeks' notice."),
      ];
    },
    async submit() {
      await change("POST", `/circulars/${id}/withdraw`);
      return `Circular ${id} is withdrawn.`;
    },
  });
}
