// The inputs of dialogs and of filters.

import { h } from "./dom.js";
import { fromNewYork } from "./format.js";
import { options } from "./parts.js";

export const DATE_FIELD = { type: "date", min: "1970-01-02", max: "2199-12-31" };
export const TIME_FIELD = { type: "datetime-local", step: 1, min: "1970-01-02T00:00", max: "2199-12-31T00:00" };

export const control = ({ choices, value, ...attributes }) =>
  choices
    ? h("select", attributes, options(choices, value))
    : h("input", { spellcheck: "false", ...attributes, [attributes.type === "checkbox" ? "checked" : "value"]: value });

/** As the API takes it, with null for a blank. */
export function valueOf(input) {
  if (input.type === "checkbox") return input.checked;
  if (input.type === "file") return input.files[0] ?? null;
  if (input.type === "datetime-local" && input.value) return fromNewYork(input.value);
  return input.value.trim() || null;
}

/** A count as the API takes it. Other text is sent as it is, for the exchange to say what is wrong with it. */
export const whole = (text) => (/^(\d+|\d{1,3}(,\d{3})+)$/.test(text) ? Number(text.replaceAll(",", "")) : text);
