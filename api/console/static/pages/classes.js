// Classes: their state, and their Extended cNBBO Limits with the circulars that change them.

import { all, change, get, Problem } from "../lib/api.js";
import { ask, changes, REASON, TIME_FIELD } from "../lib/dialog.js";
import { h, show } from "../lib/dom.js";
import { count, dateTime, limit, NONE, words } from "../lib/format.js";
import { keepCurrent } from "../lib/live.js";
import { badge, button, empty, muted, panel, stateBadge, table } from "../lib/parts.js";

const CLASS_HEADINGS = [
  "Class",
  "State",
  "Underlying",
  "Ticks",
  ">Auction",
  ">Exposure",
  ">Directed",
  "Extended cNBBO Limit",
  "Pending",
  ">Actions",
];
const CIRCULAR_HEADINGS = ["No.", "Status", "Applies to", "Limit", "Announced", "Takes effect", "Reason", ">Actions"];
const STATES = [
  ["open", "Open: trades, starting with an opening"],
  ["halted", "Halted: collects orders and quotes"],
  ["pre_open", "Pre-open: collects orders and quotes"],
  ["closed", "Closed: cancels all but GTC orders"],
];
const MOST_PAST_CIRCULARS = 100;

export function classesPage(signal) {
  const [classes, circulars] = [panel("Classes"), panel("Circulars")];
  const search = h("input", { type: "search", "aria-label": "Find a class", placeholder: "Find a class  /" });
  let shown = null;

  function draw(loaded) {
    const [listed, announced, standard] = (shown = loaded);
    const pending = announced.filter(({ status }) => status === "pending");
    const past = announced
      .filter(({ status }) => status !== "pending")
      .reverse()
      .slice(0, MOST_PAST_CIRCULARS);
    const found = listed.filter(({ symbol }) => symbol.includes(search.value.trim().toUpperCase()));
    const nothing = empty(listed.length ? "No class has that in its symbol." : "No class is listed yet.");
    show(
      classes.tools,
      muted("Default Extended cNBBO Limit"),
      limit(standard),
      button("Schedule default…", () => scheduleLimit(null, standard)),
    );
    show(
      classes.body,
      found.length
        ? table(
            CLASS_HEADINGS,
            found.map((each) => classRow(each, pending)),
          )
        : nothing,
    );
    show(circulars.tools, muted(`${count(pending.length)} pending`));
    show(
      circulars.body,
      announced.length
        ? table(CIRCULAR_HEADINGS, [...pending, ...past].map(circularRow))
        : empty("No circular has been announced."),
    );
  }

  keepCurrent(signal, {
    load: () => Promise.all([all("/classes"), all("/circulars"), get("/extended-cnbbo")]),
    draw,
    into: classes.body,
    when: ({ type }) => /^(class|circular)\./.test(type),
    restMs: 200,
  });
  search.addEventListener("input", () => shown && draw(shown));
  classes.tools.after(search);
  return [classes.element, circulars.element];
}

function classRow(optionClass, pending) {
  const { symbol, uses_default_limit: usesDefault } = optionClass;
  const coming = pending.filter((circular) => circular.class === symbol || (usesDefault && !circular.class));
  const [next] = coming.sort((a, b) => a.effective_at.localeCompare(b.effective_at));
  return {
    key: symbol,
    class: optionClass.state === "halted" ? "alarming" : null,
    cells: [
      h("strong", null, symbol),
      stateBadge(optionClass.state),
      optionClass.underlying,
      words(optionClass.ticks),
      ...[optionClass.auction_ms, optionClass.exposure_ms, optionClass.directed_ms].map((ms) => `${count(ms)} ms`),
      [limit(optionClass.extended_cnbbo), usesDefault && muted(" default")],
      next ? [limit(next), muted(` from ${dateTime(next.effective_at).slice(0, 10)}`)] : muted(NONE),
      [
        button("Change state…", () => changeState(optionClass), { "aria-label": `Change state of ${symbol}` }),
        button("Schedule limit…", () => scheduleLimit(symbol, optionClass.extended_cnbbo), {
          "aria-label": `Schedule limit for ${symbol}`,
        }),
      ],
    ],
  };
}

function circularRow(circular) {
  const isPending = circular.status === "pending";
  return {
    key: circular.id,
    cells: [
      circular.id,
      badge(words(circular.status), isPending ? "active" : ""),
      circular.class ?? "The default",
      limit(circular),
      dateTime(circular.announced_at),
      [dateTime(circular.effective_at), circular.notice_waived && [" ", badge("Notice waived", "warn")]],
      h("span", { class: "wrap" }, circular.reason),
      isPending && button("Withdraw…", () => withdraw(circular), { "aria-label": `Withdraw circular ${circular.id}` }),
    ],
  };
}

function changeState(optionClass) {
  const { symbol, state } = optionClass;
  ask({
    title: `Change the state of ${symbol}?`,
    intro: `It is ${words(state).toLowerCase()} now. Leaving open ends its running auctions. Closing also delists series that expire today.`,
    fields: [{ name: "state", label: "New state", choices: STATES.filter(([each]) => each !== state) }, REASON],
    confirm: "Change state",
    danger: state === "open",
    async submit(values) {
      const changed = await change("PATCH", `/classes/${symbol}`, changes(values, optionClass));
      return `${symbol} is ${words(changed.state).toLowerCase()}.`;
    },
  });
}

function scheduleLimit(symbol, current) {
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
  throw new Problem(advice, { fields: { effective_at: [advice] } });
}

function withdraw(circular) {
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
