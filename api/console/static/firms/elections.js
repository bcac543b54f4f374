// Admitting a firm, and changing its elections.

import { change, Problem } from "../lib/api.js";
import { ask, changes, edit, REASON } from "../lib/dialog.js";
import { caution, effectsOf, preview, someClasses } from "../lib/effects.js";
import { factsOf } from "../lib/form.js";
import { words } from "../lib/format.js";
import { readClass } from "../lib/parse.js";
import { named } from "../lib/parts.js";
import { showNewKey } from "../pages/keys.js";

const STP_MODES = named(["none", "cancel_newest", "cancel_oldest", "cancel_both"]);

export function readFirm(text) {
  const id = text.trim().toUpperCase();
  if (!/^[A-Z0-9_-]{1,16}$/.test(id)) throw new Problem("A firm's id is up to 16 letters, digits, _ or -.");
  return id;
}

const readClasses = (text) => [...new Set(text.match(/[^\s,]+/g)?.map(readClass))].sort();

const electionFields = (firm) => [
  { name: "market_maker", label: "Market Maker", type: "checkbox", value: firm.market_maker },
  {
    name: "preferred_classes",
    label: "Preferred in",
    value: firm.preferred_classes?.join(", "),
    read: readClasses,
    hint: "Classes, with commas between. It must quote 99% of the time in each.",
  },
  { name: "stp_mode", label: "Self-trade prevention", choices: STP_MODES, value: firm.stp_mode },
  {
    name: "skip_over",
    label: "Skip-over",
    type: "checkbox",
    value: firm.skip_over,
    hint: "Trade with other firms at a price before reaching its own.",
  },
];

export const firmFacts = (firm) => ({
  Status: firm.locked_out ? "locked out" : "enabled",
  ...factsOf(electionFields(firm)),
});

export const admit = () =>
  ask({
    title: "Admit a firm",
    intro: "It can trade as soon as it has the key that comes next.",
    fields: [
      { name: "id", label: "Firm id", required: true, read: readFirm, hint: "Up to 16 letters, digits, _ or -." },
      ...electionFields({}),
    ],
    confirm: "Admit",
    effects: ({ id, market_maker }) => [
      `Admits ${id}${market_maker ? " as a Market Maker" : ""}. A firm cannot be removed or renamed.`,
    ],
    async submit(values) {
      const firm = await change("POST", "/participants", values);
      setTimeout(() => showNewKey(firm.id, firm.api_key));
      return `${firm.id} is admitted.`;
    },
  });

function bodyOf(values, changed) {
  const body = changes(changed, values);
  // The API takes a null as "leave it".
  return body.preferred_classes === null ? { ...body, preferred_classes: [] } : body;
}

function electionEffects(firm, { market_maker, preferred_classes = [], stp_mode, skip_over }) {
  const gained = preferred_classes.filter((symbol) => !firm.preferred_classes.includes(symbol));
  return [
    market_maker === true && `Makes ${firm.id} a Market Maker.`,
    market_maker === false && caution(`${firm.id} stops being a Market Maker, and cannot quote.`),
    gained.length > 0 && `Makes it Preferred in ${someClasses(gained)}, where it must quote 99% of the time.`,
    stp_mode && `Changes self-trade prevention from “${words(firm.stp_mode)}” to “${words(stp_mode)}”.`,
    skip_over !== undefined && `Turns skip-over ${skip_over ? "on" : "off"}.`,
  ];
}

export function editElections(id) {
  const path = `/participants/${id}`;
  edit(path, (firm) => ({
    title: `Elections of ${id}`,
    intro: "A change applies to all the firm's orders at once.",
    fields: [...electionFields(firm), REASON],
    facts: firmFacts(firm),
    confirm: "Confirm change",
    async effects(values, { changed }) {
      const body = bodyOf(values, changed);
      return [...electionEffects(firm, body), ...effectsOf(await preview("PATCH", path, body))];
    },
    async submit(values, { changed, headers }) {
      await change("PATCH", path, bodyOf(values, changed), headers);
      return `The elections of ${id} are changed.`;
    },
  }));
}
