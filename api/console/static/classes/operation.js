// Changing the state of one class, or the state, schedule and protections of many at once.

import { change, Problem } from "../lib/api.js";
import { ask, changes, REASON } from "../lib/dialog.js";
import { count, words } from "../lib/format.js";
import { protectionFields, PROTECTIONS, protectionsFrom } from "./protections.js";
import { SCHEDULE, SCHEDULES, STATES } from "./settings.js";

const UNCHANGED = ["", "Leave as it is"];
const LEAVING_OPEN = "Leaving open ends running auctions. Closing also delists series that expire today.";
const MOST_NAMED = 8;

export function changeState(optionClass) {
  const { symbol, state, schedule } = optionClass;
  const until = schedule === "manual" ? "" : " Its schedule goes on, but only the MOC or the close ends a halt.";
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
