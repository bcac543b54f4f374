// A row of filters above a list.

import { h } from "./dom.js";
import { control, TIME_FIELD, valueOf } from "./fields.js";
import { button } from "./parts.js";

export const FIRM = { name: "participant", label: "Firm", placeholder: "Any", size: 7 };
export const CLASS = { name: "class", label: "Class", placeholder: "Any", size: 5 };
export const TIMES = [
  { name: "from", label: "From", ...TIME_FIELD },
  { name: "to", label: "Before", ...TIME_FIELD },
];

/**
 * The fields are as a dialog's, and are named as the API's filters are. `typed` keeps their text from one visit to the
 * next. `query` gives the filters that are in force, and `apply` puts what has been typed in force if it is whole.
 */
export function filterBar(name, fields, typed, onchange) {
  const inputs = fields.map(({ label, ...field }) => control({ ...field, value: typed[field.name] }));
  const read = () => Object.fromEntries(inputs.map((input) => [input.name, valueOf(input)]));
  let query = read();

  function apply() {
    if (!element.reportValidity()) return false;
    for (const input of inputs) typed[input.name] = input.value;
    query = read();
    onchange();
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
  return { element, query: () => query, apply };
}
