// Overriding a date of the calendar, and restoring it.

import { all, change, Problem } from "../lib/api.js";
import { edit, REASON } from "../lib/dialog.js";
import { cancelsNothing, caution, effectsOf, movesOf, preview, someClasses, withWarnings } from "../lib/effects.js";
import { now } from "../lib/feed.js";
import { DAY_FIELD } from "../lib/fields.js";
import { dateOf, timeOfDay, weekday } from "../lib/format.js";

const KINDS = [
  ["closed", "Closed all day"],
  ["time", "Another closing time"],
];

export const minuteOf = (time) => timeOfDay(time).slice(0, 5);

const closeOf = ({ closes_at }) => closes_at && minuteOf(closes_at);
const hoursOf = (day) => `${day.date} ${day.closes_at ? `closes at ${closeOf(day)}` : "is closed"}.`;
const factsOf = ({ override }) => ({
  "The override": override && (override.closed ? "closed all day" : `closes at ${override.closes_at}`),
  "Its reason": override?.reason,
});

function readClockTime(text) {
  const [, hour, minute] = text.trim().match(/^([01]?\d|2[0-3]):([0-5]\d)(?::00)?$/) ?? [];
  if (!hour) throw new Problem(`“${text.trim()}” is not a time of day such as 14:00.`);
  return `${hour.padStart(2, "0")}:${minute}`;
}

function newHours(day, closesAt) {
  const [name, before] = [`${weekday(day.date)} ${day.date}`, closeOf(day)];
  if (closesAt === before) return `${name} ${before ? `closes at ${before}` : "is closed"} already.`;
  if (!closesAt) return `Makes ${name} a day with no trading.`;
  return before
    ? `Moves the close of ${name} from ${before} to ${closesAt}.`
    : caution(`Makes ${name} a trading day, which closes at ${closesAt}.`);
}

async function effectsNow(date, foreseen) {
  const manual = (await all("/classes")).filter(({ schedule }) => schedule === "manual").map(({ symbol }) => symbol);
  const today = dateOf(now());
  return [
    date === today && caution("That is today."),
    date < today && caution("That date has passed."),
    ...effectsOf(foreseen),
    movesOf(foreseen.classes).length ? cancelsNothing(foreseen) : "Changes no class's state now.",
    manual.length > 0 && `Does not affect ${someClasses(manual)}, whose schedule is manual.`,
  ];
}

/** With no `date`, the dialog asks for one. */
export function override(date) {
  edit(date && `/calendar/${date}`, (day = {}) => {
    const { override: current } = day;
    const path = `/calendar/${day.date}`;
    const body = ({ kind, closes_at, reason }) => ({
      ...(kind === "closed" ? { closed: true } : { closes_at }),
      reason,
    });
    return {
      title: "Override a date",
      intro: "Classes on the regular or the late schedule follow the calendar.",
      fields: [
        { name: "date", label: "Date", ...DAY_FIELD, value: date, required: true },
        { name: "kind", label: "That day", choices: KINDS, value: current && (current.closed ? "closed" : "time") },
        {
          name: "closes_at",
          label: "Closes at",
          value: closeOf(day),
          read: readClockTime,
          required: true,
          onlyIf: ["kind", "time"],
          hint: "New York time, such as 14:00. A late class closes 15 minutes later.",
        },
        { ...REASON, value: current?.reason, hint: "Participants can read it." },
      ],
      pathOf: (values) => `/calendar/${values.date}`,
      facts: factsOf(day),
      confirm: "Override",
      danger: true,
      async effects(values) {
        const foreseen = await preview("POST", path, body(values));
        return [
          newHours(day, values.closes_at),
          current && `Replaces the override that it has${current.reason ? ` for “${current.reason}”` : ""}.`,
          ...(await effectsNow(day.date, foreseen)),
        ];
      },
      async submit(values, { changed, headers }) {
        const isSame = current && Object.keys(changed).every((name) => name === "date");
        if (isSame) throw new Problem("Nothing has been changed.");
        const reply = await change("POST", path, body(values), headers);
        return withWarnings(hoursOf(reply), reply);
      },
    };
  });
}

export function restore(date) {
  const path = `/calendar/${date}/restore`;
  edit(`/calendar/${date}`, (day) => ({
    title: `Restore ${date}?`,
    intro: hoursOf(day),
    fields: [REASON],
    facts: factsOf(day),
    confirm: "Restore",
    async effects(values) {
      if (!day.override) throw new Problem(`${date} has no override.`);
      const foreseen = await preview("POST", path, values);
      return [
        `${weekday(date)} ${date} will follow the New York Stock Exchange again.`,
        ...(await effectsNow(date, foreseen)),
      ];
    },
    submit: async (values, { headers }) => `Restored: ${hoursOf(await change("POST", path, values, headers))}`,
  }));
}
