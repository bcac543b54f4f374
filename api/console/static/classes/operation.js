// Changing the state, schedule and protections of one class, or of many at once.

import { change, Problem } from "../lib/api.js";
import { ask, changes, REASON } from "../lib/dialog.js";
import { count, words } from "../lib/format.js";
import { kindOf, protectionFields, PROTECTIONS, protectionsFrom } from "./protections.js";

const STATES = [
  ["open", "Open: trades, starting with an opening"],
  ["halted", "Halted: collects orders and quotes"],
  ["pre_open", "Pre-open: collects orders and quotes"],
  ["closed", "Closed: cancels all but GTC orders"],
];
const SCHEDULES = [
  ["manual", "Manual: only the MOC changes its state"],
  ["regular", "Regular: 09:30 to 16:00"],
  ["late", "Late: 09:30 to 16:15"],
];
const SCHEDULE = {
  name: "schedule",
  label: "Schedule",
  hint: "Given a schedule, a class takes the state that is due at once, unless it is halted.",
};
const UNCHANGED = ["", "Leave as it is"];
const LEAVING_OPEN = "Leaving open ends running auctions. Closing also delists series that expire today.";
const MOST_NAMED = 8;

export function changeState(optionClass) {
  const { symbol, state, schedule } = optionClass;
  const until =
    schedule === "manual" ? "" : " Its schedule goes on, but only the MOC or the close ends a halt.";
  ask({
    title: `Change the state of ${symbol}?`,
    intro: `It is ${words(state).toLowerCase()} now. ${LEAVING_OPEN}${until}`,
    fields: [{ name: "state", label: "New state", choices: STATES.filter(([each]) => each !== state) }, REASON],
    confirm: "Change state",
    danger: state === "open",
    async submit(values) {
      const changed = await change("PATCH", `/classes/${symbol}`, changes(values, optionClass));
      return `${symbol} is ${words(changed.state).toLowerCase()}.`;
    },
  });
}

export function changeSettings({ symbol, schedule, protections }) {
  const kind = kindOf(protections);
  const before = JSON.stringify(kind === "figures" ? protections : kind);
  ask({
    title: `Schedule and protections of ${symbol}`,
    intro: "Orders that are already resting are not judged again.",
    fields: [
      { ...SCHEDULE, choices: SCHEDULES, value: schedule },
      ...protectionFields({ choices: PROTECTIONS, value: kind }, protections),
      REASON,
    ],
    confirm: "Confirm change",
    async submit(values) {
      const wanted = protectionsFrom(values);
      const body = changes({ ...values, protections: JSON.stringify(wanted) }, { schedule, protections: before });
      if (body.protections) body.protections = wanted;
      const { state } = await change("PATCH", `/classes/${symbol}`, body);
      return `The settings of ${symbol} are changed. It is ${words(state).toLowerCase()}.`;
    },
  });
}

export function changeMany(classes) {
  const underlyings = [...new Set(classes.map(({ underlying }) => underlying))].sort();
  const scopes = [
    ["", `Every class (${count(classes.length)})`],
    ...underlyings.map((each) => [each, `Those on ${each}`]),
  ];
  ask({
    title: "Change many classes at once?",
    intro: `This is one command for all of them. ${LEAVING_OPEN}`,
    fields: [
      { name: "underlying", label: "Classes", choices: scopes },
      { name: "state", label: "New state", choices: [UNCHANGED, ...STATES] },
      { ...SCHEDULE, choices: [UNCHANGED, ...SCHEDULES] },
      ...protectionFields({ choices: [UNCHANGED, ...PROTECTIONS] }),
      { ...REASON, required: true },
    ],
    confirm: "Change classes",
    danger: true,
    async submit(values) {
      const wanted = { state: values.state, schedule: values.schedule, protections: protectionsFrom(values) };
      const settings = Object.entries(wanted).filter(([, value]) => value);
      if (!settings.length) throw new Problem("Choose a state, a schedule or protections.");
      const body = { ...Object.fromEntries(settings), underlying: values.underlying, reason: values.reason };
      const { changed, warnings } = await change("PATCH", "/classes", body);
      const names = changed.length && changed.length <= MOST_NAMED ? ` (${changed.join(", ")})` : "";
      return [`Classes changed: ${count(changed.length)}${names}.`, ...warnings].join(" ");
    },
  });
}
