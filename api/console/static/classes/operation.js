// Changing the state of one class, or the state, schedule and protections of many at once.

import { all, change, Problem } from "../lib/api.js";
import { edit, REASON } from "../lib/dialog.js";
import {
  cancelsNothing,
  caution,
  effectsOf,
  movesOf,
  preview,
  someClasses,
  someOf,
  stateName,
  withWarnings,
} from "../lib/effects.js";
import { count } from "../lib/format.js";
import { described, kindOf, protectionFields, PROTECTIONS, protectionsFrom } from "./protections.js";
import { classFacts, SCHEDULE, SCHEDULES, STATES } from "./settings.js";

const UNCHANGED = ["", "Leave as it is"];
const RESUME = ["resume", "Resume: end the halt, in the state that is due"];
const MANY_STATES = [
  UNCHANGED,
  ["halted", "Halt: closed classes stay closed"],
  ["resume", "Resume: halted classes take the state that is due"],
  ["open", "Open every one, whatever is due"],
  ["pre_open", "Pre-open every one"],
  ["closed", "Close every one: cancels all but GTC orders"],
];
const ACTIONS = { halted: "halt", resume: "resume" };

const stateOrAction = (state) => (state in ACTIONS ? { action: ACTIONS[state] } : { state });

export function changeState(symbol) {
  const path = `/classes/${symbol}`;
  edit(path, (optionClass) => {
    const { state, schedule } = optionClass;
    // A halt of one closed class is meant: it keeps the class from its next opening.
    const body = ({ state: next, reason }) => ({
      ...(state === "closed" ? { state: next } : stateOrAction(next)),
      reason,
    });
    const choices = [...(state === "halted" ? [RESUME] : []), ...STATES.filter(([each]) => each !== state)];
    const until = schedule === "manual" ? "" : " Its schedule goes on, but only the MOC or the close ends a halt.";
    const isHalt = (values) => body(values).action === "halt";
    return {
      title: `Change the state of ${symbol}?`,
      intro: `It is ${stateName(state)} now.${until}`,
      fields: [{ name: "state", label: "New state", choices }, REASON],
      facts: classFacts(optionClass),
      confirm: "Change state",
      danger: state === "open",
      urgent: isHalt,
      async effects(values) {
        const foreseen = await preview("PATCH", path, body(values));
        const stays = !movesOf(foreseen.classes).length && `The state of ${symbol} stays as it is.`;
        return [stays, ...effectsOf(foreseen), cancelsNothing(foreseen)];
      },
      async submit(values, { headers }) {
        // A halt undoes nobody's change, so none may delay it.
        const changed = await change("PATCH", path, body(values), isHalt(values) ? {} : headers);
        return `${symbol} is ${stateName(changed.state)}.`;
      },
    };
  });
}

function manyBody(values) {
  const wanted = { ...stateOrAction(values.state), schedule: values.schedule, protections: protectionsFrom(values) };
  const settings = Object.entries(wanted).filter(([, value]) => value);
  if (!settings.length) throw new Problem("Choose a state, a schedule or protections.");
  return { ...Object.fromEntries(settings), underlying: values.underlying, reason: values.reason };
}

/** The preview names the classes that change, but not which of their settings do. */
async function settingEffects({ underlying, schedule, protections }) {
  if (!schedule && !protections) return [];
  const named = (await all("/classes")).filter((each) => !underlying || each.underlying === underlying);
  const symbols = (classes) => someClasses(classes.map(({ symbol }) => symbol));
  const rescheduled = named.filter((each) => schedule && each.schedule !== schedule);
  const protectedAnew = named.filter((each) => protections && described(each.protections) !== described(protections));
  const withFigures = protectedAnew.filter((each) => kindOf(each.protections) === "figures");
  return [
    rescheduled.length > 0 && `Gives ${symbols(rescheduled)} the ${schedule} schedule.`,
    protectedAnew.length > 0 && `Sets the protections of ${symbols(protectedAnew)} to ${described(protections)}.`,
    withFigures.length > 0 && caution(`Replaces the figures that were set for ${symbols(withFigures)}.`),
  ];
}

export const changeMany = () => edit(null, async () => manyForm(await all("/classes")));

const manyFacts = (classes) =>
  Object.fromEntries(
    classes.flatMap((each) =>
      Object.entries(classFacts(each)).map(([label, fact]) => [`${each.symbol}: ${label}`, fact]),
    ),
  );

function manyForm(classes) {
  const underlyings = [...new Set(classes.map(({ underlying }) => underlying))].sort();
  const scopes = [
    ["", `Every class (${count(classes.length)})`],
    ...underlyings.map((each) => [each, `Those on ${each}`]),
  ];
  const isHalt = ({ state, schedule, protections }) => state === "halted" && !schedule && !protections;
  return {
    title: "Change many classes at once?",
    intro: "This is one command for all of them.",
    fields: [
      { name: "underlying", label: "Classes", choices: scopes },
      { name: "state", label: "New state", choices: MANY_STATES },
      { ...SCHEDULE, choices: [UNCHANGED, ...SCHEDULES] },
      ...protectionFields({ choices: [UNCHANGED, ...PROTECTIONS] }),
      { ...REASON, required: true },
    ],
    facts: manyFacts(classes),
    confirm: "Change classes",
    danger: true,
    urgent: isHalt,
    async effects(values, { holdTo }) {
      const body = manyBody(values);
      const [foreseen, settings] = await Promise.all([preview("PATCH", "/classes", body), settingEffects(body)]);
      const nothing = !foreseen.classes.length && "Changes no class.";
      holdTo(foreseen.etag);
      return [nothing, ...settings, ...effectsOf(foreseen), cancelsNothing(foreseen)];
    },
    async submit(values, { headers }) {
      const reply = await change("PATCH", "/classes", manyBody(values), isHalt(values) ? {} : headers);
      const { changed } = reply;
      return withWarnings(
        `Classes changed: ${count(changed.length)}${changed.length ? ` (${someOf(changed)})` : ""}.`,
        reply,
      );
    },
  };
}
