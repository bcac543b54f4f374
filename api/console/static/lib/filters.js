// A row of filters above a list.

import { kept } from "./address.js";
import { Problem } from "./api.js";
import { h } from "./dom.js";
import { now } from "./feed.js";
import { control, TIME_FIELD } from "./fields.js";
import { dateOf } from "./format.js";
import { readClass, readField, readTime } from "./parse.js";
import { button } from "./parts.js";
import { inPlainWords } from "./wording.js";

export const FIRM = { name: "participant", label: "Firm", placeholder: "Any", size: 7 };
export const CLASS = { name: "class", label: "Class", placeholder: "Any", size: 5, read: readClass };
export const TIMES = [
  { name: "from", label: "From", ...TIME_FIELD, size: 19 },
  { name: "to", label: "Before", ...TIME_FIELD, size: 19 },
];

/** A time of day alone gets the exchange's date, so that it means the same tomorrow. */
export const withDate = (text) => (/^\s*\d\d?:/.test(text) && now() ? `${dateOf(now())} ${text.trim()}` : text);

/** The filters' texts, kept in the address. */
export const keptFilters = (fields) => kept(Object.fromEntries(fields.map(({ name }) => [name, null])));

/** Gives `ask` the `texts` as the API's filters. A fault names its filter by the label. */
export async function askWith(fields, texts, ask) {
  try {
    const value = ({ name, read = (text) => text.trim() }) => [name, readField(name, read, texts[name])];
    return await ask(Object.fromEntries(fields.map(value)));
  } catch (error) {
    const faulty = fields.filter(({ name }) => error.fields?.[name]);
    if (!faulty.length) throw error;
    throw new Problem(
      faulty.map(({ name, label }) => `${label}: ${inPlainWords(error.fields[name].join(" "), fields)}`).join(" "),
      error,
    );
  }
}

/**
 * The fields are as a dialog's, and are named as the API's filters are. `texts` are the filters that are in force, and
 * `apply` puts what has been typed in force if it is whole. Until then the rows are dimmed, since they answer another
 * question. `onsearch` is called even if nothing has changed.
 */
export function filterBar(name, fields, onsearch) {
  const texts = keptFilters(fields);
  const inputs = fields.map(({ label, read, ...field }) => control({ ...field, value: texts[field.name] }));
  const note = h("span", { class: "unapplied warn" }, "Press Search to apply.");
  // An address may hold what no control can show, such as a status that there is not.
  for (const input of inputs) texts[input.name] = input.value;

  function apply() {
    if (!element.reportValidity()) return false;
    for (const [at, input] of inputs.entries()) {
      if (fields[at].read === readTime) input.value = withDate(input.value);
      texts[input.name] = input.value;
    }
    note.remove();
    onsearch();
    return true;
  }

  function onsubmit(event) {
    event.preventDefault();
    apply();
  }

  function clear() {
    for (const input of inputs) input.value = "";
    apply();
  }

  const element = h(
    "form",
    { class: "filters", role: "search", "aria-label": name, autocomplete: "off", onsubmit },
    fields.map(({ label }, at) => h("label", null, h("span", null, label), inputs[at])),
    h("div", null, h("button", { class: "primary" }, "Search"), button("Clear", clear)),
  );
  element.addEventListener("change", ({ target }) => target.matches("select") && apply());
  element.addEventListener("input", () =>
    inputs.some((input) => input.value !== (texts[input.name] ?? "")) ? element.append(note) : note.remove(),
  );
  return { element, texts, apply, ask: (ask) => askWith(fields, texts, ask) };
}
