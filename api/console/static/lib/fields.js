// The inputs of dialogs and of filters.

import { h } from "./dom.js";
import { readDate, readField, readTime } from "./parse.js";
import { options } from "./parts.js";

/** The browser's date picker. It takes no pasted text, as the next two do. */
export const DATE_FIELD = { type: "date", min: "1970-01-02", max: "2199-12-31" };
export const DAY_FIELD = { read: readDate, placeholder: "YYYY-MM-DD" };
export const TIME_FIELD = { read: readTime, placeholder: "YYYY-MM-DD HH:MM" };

const readers = new WeakMap();

/** `read` turns the field's text into the API's form of it, as those of parse.js do. */
export function control({ choices, value, read, ...attributes }) {
  if (choices) return h("select", attributes, options(choices, value));
  const initial = { [attributes.type === "checkbox" ? "checked" : "value"]: value };
  const input = h("input", { spellcheck: "false", ...attributes, ...initial });
  if (read) readers.set(input, read);
  return input;
}

/** As the API takes it, with null for a blank. Text that cannot be read throws a Problem about the field. */
export function valueOf(input) {
  if (input.type === "checkbox") return input.checked;
  if (input.type === "file") return input.files[0] ?? null;
  return readField(input.name, readers.get(input) ?? ((text) => text.trim()), input.value);
}
